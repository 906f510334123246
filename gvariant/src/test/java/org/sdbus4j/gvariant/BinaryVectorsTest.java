package org.sdbus4j.gvariant;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.internal.Transcoder;

class BinaryVectorsTest {
  @Test
  void valuesConvertBetweenByteOrdersAsInGlib() {
    assertThat(Vectors.values())
        .isNotEmpty()
        .allSatisfy(
            vector -> {
              Variant little = vector.value().requireNormal();
              Variant big =
                  Variant.fromBytes(vector.type(), vector.bytes("be"), BIG_ENDIAN).requireNormal();
              assertThat(little.toBytes(BIG_ENDIAN)).isEqualTo(vector.bytes("be"));
              assertThat(big.toBytes()).isEqualTo(vector.bytes("le"));
              assertThat(big).isEqualTo(little).hasSameHashCodeAs(little);
            });
  }

  @Test
  void valuesCopiedThroughTheCursorsHaveGlibsBytes() {
    assertThat(Vectors.values())
        .isNotEmpty()
        .allSatisfy(
            vector -> {
              ValueReader reader = vector.value().reader();
              Variant copy = Variant.build(vector.type(), out -> Transcoder.copy(reader, out));
              assertThat(copy.toBytes()).isEqualTo(vector.bytes("le"));
              assertThat(reader.hasNext()).isFalse();
            });
  }

  @Test
  void damagedValuesReadAsInGlibFromArraysAndDirectBuffers() {
    assertThat(Vectors.damaged())
        .isNotEmpty()
        .allSatisfy(
            vector -> {
              byte[] bytes = vector.bytes("le");
              ByteBuffer direct = ByteBuffer.allocateDirect(bytes.length).put(bytes).flip();
              assertReadsAsRecorded(vector.value(), vector);
              assertReadsAsRecorded(Variant.fromBytes(vector.type(), direct), vector);
            });
  }

  private static void assertReadsAsRecorded(Variant value, Vectors.Case vector) {
    assertThat(value).isEqualTo(Variant.fromBytes(vector.type(), vector.bytes("normal_le")));
    assertThat(value.isNormal()).isEqualTo(vector.flag("normal"));
    assertThat(value.toBytes()).isEqualTo(vector.bytes("normal_le"));
    assertThat(value.normalize().toBytes()).isEqualTo(vector.bytes("normal_le"));
  }
}
