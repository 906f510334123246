package org.sdbus4j.compat.internal;

import java.lang.reflect.Array;
import java.util.Collection;
import java.util.Map;
import org.freedesktop.dbus.Container;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.Marshalling;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * Writes dbus-java's values. The wire type leads, since inside a variant it is all that is known.
 */
final class ValueWriting {
  private ValueWriting() {}

  static void write(ValueWriter writer, @Nullable Object value) {
    Type type = writer.nextType();
    if (value == null) {
      throw new ValueException("expected " + type + ", found null");
    }
    switch (type.code()) {
      case 'v' -> writeVariant(writer, value instanceof Variant<?> given ? given : wrap(value));
      case 'a' -> writeArray(writer, type, value);
      case '(' -> {
        writer.openTuple();
        writeEach(writer, type, value instanceof Container struct ? struct.getParameters() : value);
        writer.closeContainer();
      }
      case '{' -> {
        writer.openEntry();
        if (value instanceof Map.Entry<?, ?> entry) {
          write(writer, entry.getKey());
          write(writer, entry.getValue());
        } else {
          writeEach(writer, type, value);
        }
        writer.closeContainer();
      }
      default -> Codec.dynamic(type).write(writer, plain(type.code(), value));
    }
  }

  private static Variant<?> wrap(Object value) {
    try {
      // dbus-java also takes a signature and a value as a variant.
      if (value.getClass() == Object[].class
          && value instanceof Object[] pair
          && pair.length == 2
          && pair[0] instanceof String signature) {
        return new Variant<>(pair[1], signature);
      }
      return new Variant<>(value);
    } catch (IllegalArgumentException e) {
      throw new ValueException(e.getMessage() + " Give it as a Variant with its signature.", e);
    }
  }

  private static void writeVariant(ValueWriter writer, Variant<?> variant) {
    writer.openVariant(Type.of(variant.getSig()));
    write(writer, variant.getValue());
    writer.closeContainer();
  }

  private static void writeArray(ValueWriter writer, Type type, Object value) {
    if (value instanceof byte[] bytes && type.element().code() == 'y') {
      writer.writeBytes(bytes);
      return;
    }
    writer.openArray();
    boolean isMap = NaturalValues.isMap(type);
    writeEach(writer, type, isMap && value instanceof Map<?, ?> map ? map.entrySet() : value);
    writer.closeContainer();
  }

  private static void writeEach(ValueWriter writer, Type expected, Object value) {
    if (value instanceof Collection<?> collection) {
      collection.forEach(element -> write(writer, element));
    } else if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        write(writer, Array.get(value, i));
      }
    } else {
      throw new ValueException(
          "expected " + expected + ", found a " + value.getClass().getSimpleName());
    }
  }

  /** The form of a basic value that the library's own codecs take. */
  private static Object plain(char code, Object value) {
    if (value instanceof DBusInterface object && (code == 'o' || code == 's')) {
      return PeerScope.pathOf(object);
    } else if (code == 's' || code == 'o') {
      return value.toString();
    } else if (value instanceof Number number) {
      return cast(code, number);
    } else if (value instanceof FileDescriptor descriptor) {
      return PeerScope.lend(descriptor);
    } else if (value instanceof java.lang.reflect.Type[] types) {
      return signatureOf(types);
    }
    return value instanceof CharSequence ? value.toString() : value;
  }

  /** As in dbus-java, any number fits any numeric type, and loses the bits that have no room. */
  private static Object cast(char code, Number number) {
    long bits = number instanceof UInt64 big ? big.value().longValue() : number.longValue();
    return switch (code) {
      case 'y' -> (byte) bits;
      case 'n' -> (short) bits;
      case 'q' -> bits & 0xffff;
      case 'i' -> (int) bits;
      case 'u' -> bits & 0xffff_ffffL;
      case 'x', 't' -> bits;
      case 'd' -> number.doubleValue();
      default -> number;
    };
  }

  private static String signatureOf(java.lang.reflect.Type[] types) {
    try {
      return Marshalling.getDBusType(types);
    } catch (DBusException e) {
      throw new ValueException("these types have no signature: " + e.getMessage(), e);
    }
  }
}
