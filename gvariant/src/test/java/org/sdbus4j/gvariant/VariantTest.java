package org.sdbus4j.gvariant;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VariantTest {
  static Variant hex(String type, String bytes) {
    return Variant.fromBytes(Type.of(type), HexFormat.of().parseHex(bytes));
  }

  static Variant strings(String... elements) {
    return Variant.build(
        Type.of("as"),
        writer -> {
          writer.openArray();
          for (String element : elements) {
            writer.writeString(element);
          }
          writer.closeContainer();
        });
  }

  @Test
  void aFixedTupleIsPaddedToItsAlignment() {
    Variant value =
        Variant.build(
            Type.of("(uy)"),
            writer -> {
              writer.openTuple();
              writer.writeUnsignedInt(0xffffffffL);
              writer.writeByte((byte) 0xa0);
              writer.closeContainer();
            });

    assertThat(value.toBytes()).asHexString().isEqualTo("FFFFFFFFA0000000");
    assertThat(value.get(0).reader().readUnsignedInt()).isEqualTo(0xffffffffL);
  }

  @ParameterizedTest
  @CsvSource({"253, 255", "254, 257", "65532, 65535", "65533, 65538"})
  void offsetsWidenExactlyWhenTheyMust(int length, int size) {
    String text = "x".repeat(length);
    byte[] bytes = strings(text).toBytes();

    assertThat(bytes).hasSize(size);
    Variant read = Variant.fromBytes(Type.of("as"), bytes);
    assertThat(read.requireNormal().get(0).reader().readString()).isEqualTo(text);
  }

  @Test
  void anArrayIsCopiedAndABufferIsNot() {
    byte[] bytes = {9, 1, 2, 3, 9};
    ByteBuffer middle = ByteBuffer.wrap(bytes, 1, 4).slice().position(1).limit(3);
    Variant copied = Variant.fromBytes(Type.of("ay"), bytes);
    Variant shared = Variant.fromBytes(Type.of("ay"), middle);
    bytes[2] = 7;

    assertThat(copied.toBytes()).containsExactly(9, 1, 2, 3, 9);
    assertThat(shared.toBytes()).containsExactly(7, 3);
    assertThat(middle.position()).isEqualTo(1);
  }

  @Test
  void aFixedArrayIsAReadOnlyViewInTheOrderOfTheData() {
    ByteBuffer view =
        Variant.fromBytes(Type.of("aq"), new byte[] {0, 1, 0, 2}, BIG_ENDIAN).fixedArray();

    assertThat(view.isReadOnly()).isTrue();
    assertThat(view.getShort(2)).isEqualTo((short) 2);
    assertThat(hex("aq", "010203").fixedArray().remaining()).isZero();
    assertThatExceptionOfType(ValueException.class).isThrownBy(strings()::fixedArray);
  }

  @Test
  void elementsOfALargeMappedFileAreViewsOnIt(@TempDir Path folder) throws IOException {
    int count = 100;
    int each = 1 << 20;
    try (FileChannel file = FileChannel.open(folder.resolve("aay"), CREATE_NEW, READ, WRITE)) {
      ByteBuffer mapped =
          file.map(FileChannel.MapMode.READ_WRITE, 0, count * (each + 4L))
              .order(ByteOrder.LITTLE_ENDIAN);
      for (int i = 0; i < count; i++) {
        mapped.putInt(count * each + 4 * i, (i + 1) * each);
      }
      Variant value = Variant.fromBytes(Type.of("aay"), mapped);
      ByteBuffer element = value.get(77).fixedArray();
      mapped.put(77 * each + 5, (byte) 42);

      assertThat(value.size()).isEqualTo(count);
      assertThat(value.isNormal()).isTrue();
      assertThat(element.remaining()).isEqualTo(each);
      assertThat(element.get(5)).isEqualTo((byte) 42);
    }
  }

  @Test
  void lookupFindsTheFirstEntryAndUnwrapsAVariant() {
    Variant dictionary =
        Variant.build(
            Type.of("a{sv}"),
            writer -> {
              writer.openArray();
              for (String pair : new String[] {"a1", "é2", "é3"}) {
                writer.openEntry();
                writer.writeString(pair.substring(0, 1));
                writer.writeVariant(strings(pair.substring(1)));
                writer.closeContainer();
              }
              writer.closeContainer();
            });

    assertThat(dictionary.lookup("é")).contains(strings("2"));
    assertThat(dictionary.lookup("b")).isEmpty();
    assertThat(hex("a{oy}", "2f61000703" + "05").lookup("/a")).contains(hex("y", "07"));
    assertThatExceptionOfType(ValueException.class).isThrownBy(() -> hex("a{is}", "").lookup("a"));
  }

  @ParameterizedTest
  @CsvSource({"i, 01000000, 0", "mi, '', 0", "as, 610002, 1", "v, '', 1", "(yy), 0102, 2"})
  void thereIsNoChildBeyondTheSize(String type, String bytes, int size) {
    Variant value = hex(type, bytes);

    assertThat(value.size()).isEqualTo(size);
    assertThatIndexOutOfBoundsException().isThrownBy(() -> value.get(size));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> value.get(-1));
  }

  @ParameterizedTest
  @CsvSource({
    "i, 01000000, u, 01000000",
    "v, 010079, v, 010062",
    "v, 006173, v, 00616f",
    "as, 610002, as, 610061000204",
    "d, 0000000000000000, d, 0000000000000080",
    "mas, '', mas, 00"
  })
  void valuesThatDifferInTypeOrContentsAreUnequal(String type, String a, String other, String b) {
    assertThat(hex(type, a)).isNotEqualTo(hex(other, b));
    assertThat(hex(other, b)).isNotEqualTo(hex(type, a));
  }
}
