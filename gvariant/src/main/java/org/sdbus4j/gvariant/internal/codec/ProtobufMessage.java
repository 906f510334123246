package org.sdbus4j.gvariant.internal.codec;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The fields of one Protocol Buffers message, by number. Damaged bytes are an unchecked exception.
 */
final class ProtobufMessage {
  private record Field(long number, long value, ByteBuffer bytes) {}

  private final List<Field> fields = new ArrayList<>();

  /** Reads all that remains of the buffer. */
  ProtobufMessage(ByteBuffer in) {
    while (in.hasRemaining()) {
      long tag = varint(in);
      int wireType = (int) tag & 7;
      long value = wireType == 0 ? varint(in) : -1;
      ByteBuffer bytes =
          switch (wireType) {
            case 0 -> take(in, 0);
            case 1 -> take(in, Long.BYTES);
            case 2 -> delimited(in);
            case 5 -> take(in, Integer.BYTES);
            default -> throw new IllegalArgumentException("unknown wire type " + wireType);
          };
      fields.add(new Field(tag >>> 3, value, bytes));
    }
  }

  /** Takes a length and as many bytes. */
  static ByteBuffer delimited(ByteBuffer in) {
    return take(in, Math.toIntExact(varint(in)));
  }

  /** The value of an integer field, or -1 if it is absent. */
  int integer(int number) {
    for (Field field : fields) {
      if (field.number == number) {
        return (int) field.value;
      }
    }
    return -1;
  }

  List<ProtobufMessage> messages(int number) {
    List<ProtobufMessage> found = new ArrayList<>();
    for (Field field : fields) {
      if (field.number == number) {
        found.add(new ProtobufMessage(field.bytes.duplicate()));
      }
    }
    return found;
  }

  private static ByteBuffer take(ByteBuffer in, int length) {
    ByteBuffer part = in.slice(in.position(), length);
    in.position(in.position() + length);
    return part;
  }

  private static long varint(ByteBuffer in) {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = in.get();
      value |= (next & 0x7fL) << shift;
      if (next >= 0) {
        return value;
      }
    }
  }
}
