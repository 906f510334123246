package org.sdbus4j.linux.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.gvariant.UnixFd;

/** Calls whose arguments or layouts depend on the processor, against the kernel. */
class LibcTest {
  @Test
  void offsetsBeyondFourGibibytesKeepTheirUpperHalf() throws IOException {
    long far = (5L << 30) + 3;
    try (UnixFd file = UnixFd.memfd("sparse")) {
      SeekableByteChannel channel = (SeekableByteChannel) file.channel();
      channel.position(far).write(ByteBuffer.wrap(new byte[] {7, 8}));
      assertThat(channel.truncate(far + 1).size()).isEqualTo(far + 1);
      byte[] read = new byte[1];
      SealedMemfds.read(file.number(), far, read, 0, 1);
      assertThat(read).containsExactly(7);
    }
  }

  @Test
  void mappingShowsTheFile(@TempDir Path folder) throws IOException {
    Path path = Files.write(folder.resolve("pool"), new byte[] {1, 2, 3, 4});
    try (DeviceFile file = new DeviceFile(path.toString())) {
      file.map(4);
      assertThat(file.read(1, 2)).containsExactly(2, 3);
      assertThatThrownBy(() -> file.read(3, 2)).isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void mostDescriptorsThatTheKernelAllowsCrossASocket() throws IOException {
    try (NativeMemory ends = new NativeMemory(8);
        UnixFd file = UnixFd.memfd("gift")) {
      NativeFunction pair = new NativeFunction("wwww:w", "socketpair");
      assertThat((int) pair.call(Abi.AF_UNIX, Abi.SOCK_STREAM, 0, ends.address(0))).isZero();
      try (StreamSocket sender = StreamSocket.adopt(ends.getInt(0));
          StreamSocket receiver = StreamSocket.adopt(ends.getInt(4));
          Poller poller = new Poller(receiver.number())) {
        assertThat(poller.await(true, false, 1000)).isFalse();
        sender.send(new byte[] {9}, 0, 1, Collections.nCopies(StreamSocket.MAX_DESCRIPTORS, file));
        assertThat(poller.await(true, false, Long.MAX_VALUE - 1)).isTrue();
        List<UnixFd> received = new ArrayList<>();
        assertThat(receiver.receive(new byte[4], 0, 4, received)).isOne();
        received.forEach(UnixFd::close);
        assertThat(received).hasSize(StreamSocket.MAX_DESCRIPTORS);
      }
    }
  }

  @Test
  void failureHasItsErrno(@TempDir Path folder) {
    assertThatThrownBy(() -> new DeviceFile(folder + "/none"))
        .isInstanceOfSatisfying(
            ErrnoException.class, e -> assertThat(e.errno()).isEqualTo(Abi.ENOENT));
  }

  @Test
  void missingFunctionFailsOnlyWhenCalledAndASecondNameStandsIn() {
    NativeFunction missing = new NativeFunction(":w", "sdbus4j_none");
    assertThat(missing.exists()).isFalse();
    assertThatThrownBy(missing::call).hasMessageContaining("no function sdbus4j_none");
    assertThat((int) new NativeFunction("w:w", "sdbus4j_none", "abs").call(-5)).isEqualTo(5);
  }

  @Test
  void memoryRefusesAccessOutOfBoundsAndAfterClose() {
    NativeMemory memory = new NativeMemory(8);
    assertThatThrownBy(() -> memory.putInt(5, 0)).isInstanceOf(IndexOutOfBoundsException.class);
    memory.close();
    assertThatThrownBy(() -> memory.getInt(0)).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void loadingLeavesNoPropertyBehind() {
    assertThat(NativeCode.failure()).isNull();
    assertThat(System.getProperty("jffi.boot.library.path")).isNull();
  }
}
