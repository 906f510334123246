package org.sdbus4j.gvariant.internal.codec;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;

/** The codecs of classes that a cursor reads and writes in one step, apart from the integers. */
record LeafCodec(Type type, Form form) implements Codec<Object> {
  enum Form {
    BOOLEAN,
    DOUBLE,
    STRING,
    PATH,
    PATH_AS_STRING,
    SIGNATURE,
    SIGNATURE_AS_STRING,
    DESCRIPTOR,
    CONTENTS,
    WHOLE_VALUE,
    BYTES,
    BUFFER
  }

  /** The usual type of a class, or null if the class is no leaf. */
  static @Nullable String usualType(Class<?> c) {
    if (c == String.class) {
      return "s";
    } else if (c == boolean.class || c == Boolean.class) {
      return "b";
    } else if (c == double.class || c == Double.class) {
      return "d";
    } else if (c == Variant.class) {
      return "v";
    } else if (c == ObjectPath.class) {
      return "o";
    } else if (c == Signature.class) {
      return "g";
    } else if (c == UnixFd.class) {
      return "h";
    } else if (c == ByteBuffer.class) {
      return "ay";
    }
    return switch (IntegerCodec.bitsOf(c)) {
      case Byte.SIZE -> "y";
      case Short.SIZE -> "n";
      case Integer.SIZE -> "i";
      case Long.SIZE -> "x";
      default -> null;
    };
  }

  /** The codec of a leaf class as the given type, or null if it cannot be that. */
  static @Nullable Codec<Object> of(Class<?> c, Type type) {
    int bits = IntegerCodec.bitsOf(c);
    if (bits != 0) {
      return IntegerCodec.isInteger(type) ? new IntegerCodec(type, bits) : null;
    }
    Form form = formOf(c, type);
    return form == null ? null : new LeafCodec(type, form);
  }

  private static @Nullable Form formOf(Class<?> c, Type type) {
    char code = type.code();
    if (c == Variant.class) {
      return code == 'v' ? Form.CONTENTS : Form.WHOLE_VALUE;
    } else if (c == ByteBuffer.class) {
      return code == 'a' && NumberArrayCodec.widthOf(type.element()) != 0 ? Form.BUFFER : null;
    } else if (c == String.class && (code == 'o' || code == 'g')) {
      return code == 'o' ? Form.PATH_AS_STRING : Form.SIGNATURE_AS_STRING;
    } else if (!type.toString().equals(usualType(c))) {
      return null;
    }
    return switch (code) {
      case 'b' -> Form.BOOLEAN;
      case 'd' -> Form.DOUBLE;
      case 'o' -> Form.PATH;
      case 'g' -> Form.SIGNATURE;
      case 'h' -> Form.DESCRIPTOR;
      default -> Form.STRING;
    };
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    switch (form) {
      case BOOLEAN -> writer.writeBoolean((Boolean) value);
      case DOUBLE -> writer.writeDouble((Double) value);
      case STRING -> writer.writeString((String) value);
      case PATH -> writer.writeObjectPath((ObjectPath) value);
      case PATH_AS_STRING -> writer.writeObjectPath(ObjectPath.of((String) value));
      case SIGNATURE -> writer.writeSignature((Signature) value);
      case SIGNATURE_AS_STRING -> writer.writeSignature(Signature.of((String) value));
      case DESCRIPTOR -> writer.writeUnixFd((UnixFd) value);
      case CONTENTS -> writer.writeVariant((Variant) value);
      case BYTES -> writer.writeBytes((byte[]) value);
      case WHOLE_VALUE -> {
        Mismatch.check(type, ((Variant) value).type());
        ((Variant) value).writeTo(writer);
      }
      case BUFFER -> {
        Mismatch.check(writer.nextType(), type);
        writer.writeFixedArray((ByteBuffer) value);
      }
    }
  }

  @Override
  public Object read(ValueReader reader) {
    return switch (form) {
      case BOOLEAN -> reader.readBoolean();
      case DOUBLE -> reader.readDouble();
      case STRING -> reader.readString();
      case PATH -> reader.readObjectPath();
      case PATH_AS_STRING -> reader.readObjectPath().toString();
      case SIGNATURE -> reader.readSignature();
      case SIGNATURE_AS_STRING -> reader.readSignature().toString();
      case DESCRIPTOR -> reader.readUnixFd();
      case CONTENTS -> reader.readVariant();
      case BYTES -> reader.readBytes();
      case WHOLE_VALUE, BUFFER -> {
        Mismatch.check(type, reader.nextType());
        yield form == Form.BUFFER ? reader.readFixedArray() : Variant.read(reader);
      }
    };
  }
}
