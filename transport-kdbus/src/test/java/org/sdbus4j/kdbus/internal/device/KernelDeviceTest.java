package org.sdbus4j.kdbus.internal.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.Struct;

/** The system calls, on a plain file, so that they are tested where there is no kdbus. */
class KernelDeviceTest {
  @Test
  void slicesComeFromTheMappingAndErrnosFromIoctl(@TempDir Path folder) throws IOException {
    Path file = Files.write(folder.resolve("pool"), new byte[] {1, 2, 3, 4});
    try (Device device = KernelDevice.open(file.toString());
        Device.Memory memory = device.allocate(Struct.CmdHello.BYTES)) {
      device.mapPool(4096);
      assertThat(device.slice(1, 2).getShort(0)).isEqualTo((short) 0x0302);
      assertThatThrownBy(() -> device.slice(4090, 8)).isInstanceOf(IndexOutOfBoundsException.class);
      // QEMU refuses an ioctl that it does not know, and the kernel never sees it.
      String unknown = Boolean.getBoolean("sdbus4j.test.emulated") ? "ENOSYS" : "ENOTTY";
      assertThat(Errno.name(-device.ioctl(Ioctl.HELLO, memory))).isIn("ENOTTY", unknown);

      int fionread = 0x541b;
      assertThat(device.ioctl(fionread, memory)).isZero();
      assertThat(memory.buffer().getInt(0)).isEqualTo(4);
    }
  }

  @Test
  void aMemfdKeepsItsContentAndRefusesWrites() throws IOException {
    byte[] content = new byte[200_000];
    new Random(6).nextBytes(content);
    try (Device device = KernelDevice.open("/dev/null");
        UnixFd memfd = UnixFd.adopt(device.createMemfd(content, 1, content.length - 1))) {
      byte[] read = new byte[content.length - 2];
      device.readMemfd(memfd.number(), 1, read, 0, read.length);
      assertThat(read).isEqualTo(Arrays.copyOfRange(content, 2, content.length));
      assertThatThrownBy(() -> device.readMemfd(memfd.number(), 2, read, 0, read.length))
          .isInstanceOf(EOFException.class);
      assertThatThrownBy(() -> memfd.channel().write(ByteBuffer.allocate(1)))
          .isInstanceOf(IOException.class);
    }
  }
}
