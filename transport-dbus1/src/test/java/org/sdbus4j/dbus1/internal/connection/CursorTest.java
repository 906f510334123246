package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.spi.Arguments;

class CursorTest {
  private static final int MIB = 1 << 20;

  static String[][] foreignTypes() {
    return new String[][] {
      {"mi", "no maybe types"},
      {"a()", "at least one member"},
      {"({sv})", "must be the element of an array"},
      {"a".repeat(33) + "i", "at most 32 deep"},
      {"(".repeat(33) + "i" + ")".repeat(33), "at most 32 deep"},
      {"(" + "i".repeat(254) + ")", "at most 255 bytes"}
    };
  }

  @ParameterizedTest
  @MethodSource("foreignTypes")
  void typeThatDbusLacksIsRefusedAsArgumentAndInAVariant(String type, String cause) {
    assertRefused(type, writer -> {}, cause);
    assertRefused("v", writer -> writer.openVariant(Type.of(type)), cause);
  }

  @Test
  void signatureThatDbusLacksIsRefusedAsAValue() {
    assertRefused("g", writer -> writer.writeSignature(Signature.of("()")), "at least one member");
    assertRefused("g", writer -> writer.writeSignature(Signature.of("i".repeat(256))), "255 bytes");
  }

  @Test
  void valuesThatTheTypeCannotHoldAreRefused() throws IOException {
    assertRefused("s", writer -> writer.writeString("a\0b"), "NUL");
    assertRefused("s", writer -> writer.writeString("x".repeat(2000) + "\ud800"), "lone surrogate");
    assertRefused("q", writer -> writer.writeUnsignedShort(65536), "does not fit q");
    assertRefused("u", writer -> writer.writeUnsignedInt(-1), "does not fit u");
    assertRefused(
        "ai", writer -> writer.writeFixedArray(ByteBuffer.allocate(5)), "no whole number");
    assertRefused("ab", writer -> writer.writeFixedArray(ByteBuffer.allocate(4)), "expected ab");
    assertRefused("h", writer -> writer.writeHandle(0), "no descriptor");
    UnixFd closed = Descriptors.open();
    closed.close();
    assertRefused("h", writer -> writer.writeUnixFd(closed), "is closed");
  }

  @Test
  void bodyThatDiffersFromItsSignatureIsRefused() {
    assertRefused("s", writer -> writer.writeInt(1), "expected s, found i");
    assertRefused("", writer -> writer.writeInt(1), "no more values");
    assertRefused("ii", writer -> writer.writeInt(1), "expected i, found the end");
    assertRefused("ai", ValueWriter::openArray, "still open");
    assertRefused("", ValueWriter::closeContainer, "no container is open");
  }

  @Test
  void arraysAndMessagesStopAtTheirLimits() {
    ByteBuffer most = ByteBuffer.allocateDirect(64 * MIB + 1).limit(64 * MIB);
    assertRefused("ay", writer -> writer.writeFixedArray(most.duplicate().clear()), "64 MiB");
    assertRefused(
        "aay",
        writer -> {
          writer.openArray();
          writer.writeFixedArray(most);
          writer.closeContainer();
        },
        "64 MiB");
    assertRefused(
        "ayay",
        writer -> {
          writer.writeFixedArray(most);
          writer.writeFixedArray(most);
        },
        "128 MiB");
  }

  @Test
  void refusedStringLeavesNoTrace() {
    byte[] message =
        Messages.signal(
            Messages.arguments(
                "ysx",
                writer -> {
                  writer.writeByte((byte) 1);
                  assertThatThrownBy(() -> writer.writeString("a long text\0"))
                      .hasMessageContaining("NUL");
                  writer.writeString("");
                  writer.writeLong(2);
                }));
    assertThat(message).isEqualTo(Messages.signal("(byte 1, '', int64 2)"));
  }

  @Test
  void recycledBufferServesOneMessageAtATimeAndShowsNothingOld() {
    MessageEncoder encoder = new MessageEncoder(ByteOrder.LITTLE_ENDIAN, 0);
    encoder.recycle(encoder.encode(Messages.SIGNAL, 7, Client.body("('" + "x".repeat(99) + "',)")));
    Arguments reentrant =
        Messages.arguments(
            "yx",
            writer -> {
              writer.writeByte((byte) 1);
              encoder.recycle(encoder.encode(Messages.SIGNAL, 0, Client.body("('inner',)")));
              writer.writeLong(2);
            });
    assertThat(Messages.bytes(encoder.encode(Messages.SIGNAL, 0, reentrant), 1))
        .isEqualTo(Messages.signal("(byte 1, int64 2)"));
  }

  @Test
  void rememberedHeadersNeverStandInForOthers() throws IOException {
    MessageEncoder encoder = new MessageEncoder(ByteOrder.LITTLE_ENDIAN, 0);
    ScriptedStream stream = new ScriptedStream();
    for (int i = 0; i < 1200; i++) {
      var header = Client.call("a.b", "/p" + i % 300, "a.I" + i % 2 + i / 600, "M");
      stream.feed(Messages.bytes(encoder.encode(header, 0, Client.body("()")), i + 1));
    }
    assertThat(stream.receiveAll())
        .hasSize(1200)
        .allSatisfy(
            packet -> {
              long i = packet.cookie() - 1;
              assertThat(packet.header().path()).isEqualTo("/p" + i % 300);
              assertThat(packet.header().interfaceName()).isEqualTo("a.I" + i % 2 + i / 600);
            });
  }

  @Test
  void failedReadLeavesTheCursorWhereItWas() throws IOException {
    ValueReader reader =
        Messages.decode(Messages.signal("(byte 1, uint32 7, [byte 1, 2], [5])")).body().reader();
    reader.skip();
    assertThatThrownBy(reader::readString).hasMessage("expected s, found u");
    assertThatThrownBy(reader::enterTuple).hasMessage("expected a tuple, found u");
    assertThatThrownBy(reader::readFixedArray).hasMessageContaining("found u");
    assertThat(reader.readUnsignedInt()).isEqualTo(7);
    assertThat(reader.readBytes()).containsExactly(1, 2);
    assertThatThrownBy(reader::readBytes).hasMessage("expected ay, found ai");
    reader.enterArray();
    assertThat(reader.readInt()).isEqualTo(5);
    assertThatThrownBy(reader::readInt).hasMessage("expected i, found the end of ai");
  }

  private static void assertRefused(
      String signature, Consumer<ValueWriter> contents, String cause) {
    assertThatThrownBy(() -> Messages.signal(Messages.arguments(signature, contents)))
        .hasMessageContaining(cause);
  }
}
