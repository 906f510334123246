package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.sdbus4j.gvariant.VariantTest.hex;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class CursorTest {
  private static void assertRefused(String message, ThrowingCallable call) {
    assertThatExceptionOfType(ValueException.class).isThrownBy(call).withMessageContaining(message);
  }

  private static void assertUnbuildable(String type, String message, Consumer<ValueWriter> writes) {
    assertRefused(message, () -> Variant.build(Type.of(type), writes));
  }

  @Test
  void aWrongReadLeavesTheReaderWhereItWas() {
    ValueReader reader = hex("(us)", "070000006100").reader();
    assertRefused("no container", reader::exitContainer);
    assertRefused("expected an array, found (us)", reader::enterArray);
    reader.enterTuple();
    assertRefused("expected s, found u", reader::readString);
    assertRefused("expected ay, found u", reader::readBytes);

    assertThat(reader.readUnsignedInt()).isEqualTo(7);
    assertThat(reader.readString()).isEqualTo("a");
    assertRefused("found no more values", reader::skip);
  }

  @Test
  void exitingAContainerPassesOverWhatIsUnread() {
    ValueReader reader = hex("(asyay)", "610062000204" + "05" + "0607" + "06").reader();
    reader.enterTuple();
    reader.enterArray();
    reader.exitContainer();
    reader.skip();

    assertThat(reader.readBytes()).containsExactly(6, 7);
  }

  @Test
  void aRefusedWriteLeavesNoTrace() {
    Variant value =
        Variant.build(
            Type.of("(sqai)"),
            writer -> {
              writer.openTuple();
              assertRefused("expected s, found u", () -> writer.writeUnsignedInt(1));
              assertRefused("NUL at index 6", () -> writer.writeString("abcdef\0"));
              assertRefused("lone surrogate", () -> writer.writeString("abcdef\ud800"));
              writer.writeString("");
              assertRefused("65536 does not fit q", () -> writer.writeUnsignedShort(65536));
              assertRefused("expected q, found no more values", writer::closeContainer);
              writer.writeUnsignedShort(2);
              assertRefused("multiple of 4", () -> writer.writeFixedArray(ByteBuffer.allocate(3)));
              writer.writeFixedArray(ByteBuffer.allocate(4).putInt(0, 3));
              writer.closeContainer();
            });

    assertThat(value.toBytes()).asHexString().isEqualTo("00000200" + "03000000" + "01");
  }

  @Test
  void aBuildMustWriteExactlyOneCompleteValue() {
    assertUnbuildable("s", "expected s, found no more values", writer -> {});
    assertUnbuildable("as", "still open", ValueWriter::openArray);
    assertUnbuildable("s", "no container", ValueWriter::closeContainer);
    assertUnbuildable("u", "does not fit u", writer -> writer.writeUnsignedInt(-1));
    assertUnbuildable("ai", "expected ai, found as", VariantTest.strings()::writeTo);
    assertUnbuildable(
        "mb",
        "expected no more values in mb",
        writer -> {
          writer.openMaybe();
          writer.writeBoolean(true);
          writer.writeBoolean(true);
        });
  }

  @Test
  void aWriterThatOutlivesItsBuildCannotChangeTheValue() {
    ValueWriter[] kept = new ValueWriter[1];
    Variant value =
        Variant.build(
            Type.of("i"),
            writer -> {
              kept[0] = writer;
              writer.writeInt(1);
            });

    assertRefused("no more values", () -> kept[0].writeInt(2));
    assertThat(value.reader().readInt()).isEqualTo(1);
  }
}
