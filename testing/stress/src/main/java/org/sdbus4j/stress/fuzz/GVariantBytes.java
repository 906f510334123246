package org.sdbus4j.stress.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;

/** A type, a space, and any bytes, which are always a value. */
final class GVariantBytes implements Target {
  @Override
  public void accept(byte[] input) {
    int space = new String(input, ISO_8859_1).indexOf(' ');
    Type type;
    try {
      type = Type.of(new String(input, 0, Math.max(space, 0), ISO_8859_1));
    } catch (ValueException e) {
      return;
    }
    byte[] bytes = Arrays.copyOfRange(input, space + 1, input.length);
    Variant value = Variant.fromBytes(type, bytes);
    byte[] normal = value.toBytes();
    Variant again = Variant.fromBytes(type, normal);
    Target.require(
        value.equals(again) && value.hashCode() == again.hashCode(),
        "normalising changes the value");
    Target.require(
        !value.isNormal() || Arrays.equals(bytes, normal), "normal bytes are written differently");
    Target.require(value.toString().equals(again.toString()), "equal values print differently");
    ByteBuffer swapped = ByteBuffer.wrap(value.toBytes(ByteOrder.BIG_ENDIAN));
    Target.require(
        Variant.fromBytes(type, swapped, ByteOrder.BIG_ENDIAN).equals(value),
        "byte orders disagree");
  }

  @Override
  public List<byte[]> seeds() {
    return Stream.concat(
            Samples.TEXTS.stream(), Stream.of("[just just 'x', just nothing]", "<{1, ()}>"))
        .map(Variant::parse)
        .map(
            value ->
                (value.type() + " " + new String(value.toBytes(), ISO_8859_1)).getBytes(ISO_8859_1))
        .toList();
  }
}
