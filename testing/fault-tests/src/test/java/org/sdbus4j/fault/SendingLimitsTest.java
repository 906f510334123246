package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.assertFails;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;

/** What may not be sent is refused before it is copied, and the connection stays up. */
class SendingLimitsTest extends SmallHeap {
  private static Variant nested(int depth) {
    return depth == 1 ? Variant.of("i", 0) : Variant.of("v", nested(depth - 1));
  }

  @Test
  void arrayPastTheLimitIsRefusedWithoutACopy() throws IOException {
    Bus bus = connect();
    try (UnixFd memory = UnixFd.memfd("sparse");
        FileChannel file =
            FileChannel.open(Path.of("/proc/self/fd/" + memory.number()), READ, WRITE)) {
      ByteBuffer huge = file.map(FileChannel.MapMode.READ_WRITE, 0, (64 << 20) + 1);
      assertFails(
          Errno.EMSGSIZE, "64 MiB", () -> bus.emitSignal(PATH, INTERFACE, "Tick", "ay", huge));
    }
    assertUsable(bus);
  }

  @Test
  void valuesNestUpTo63Deep() throws IOException {
    Bus bus = connect();
    assertThatThrownBy(() -> bus.emitSignal(PATH, INTERFACE, "Tick", "v", nested(64)))
        .isInstanceOf(ValueException.class)
        .hasMessageContaining("63 deep");
    bus.emitSignal(PATH, INTERFACE, "Tick", "v", nested(63));
    peer.readMessage();
    assertUsable(bus);
  }

  @Test
  void namesHaveUpTo255Bytes() throws IOException {
    Bus bus = connect();
    assertFails(Errno.EINVAL, "255 bytes", () -> bus.emitSignal(PATH, INTERFACE, "M".repeat(256)));
    bus.emitSignal(PATH, INTERFACE, "M".repeat(255));
    assertThat(new String(peer.readMessage(), US_ASCII)).contains("M".repeat(255));
  }

  @Test
  void messageHasUpTo253Descriptors() throws IOException {
    Bus bus = connect();
    List<UnixFd> many = new ArrayList<>();
    while (many.size() < 254) {
      many.add(UnixFd.memfd("one of many"));
    }
    assertFails(Errno.E2BIG, "253", () -> bus.emitSignal(PATH, INTERFACE, "Gift", "ah", many));
    bus.emitSignal(PATH, INTERFACE, "Gift", "ah", many.subList(0, 253));
    many.forEach(UnixFd::close);
    assertThat(bus.isOpen()).isTrue();
  }
}
