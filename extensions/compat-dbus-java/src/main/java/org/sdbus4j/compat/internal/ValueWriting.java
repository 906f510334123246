package org.sdbus4j.compat.internal;

import java.lang.reflect.Array;
import java.util.Collection;
import java.util.Map;
import org.freedesktop.dbus.Container;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.Marshalling;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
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
      default -> Codec.dynamic(type).write(writer, plain(value));
    }
  }

  private static Variant<?> wrap(Object value) {
    try {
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
    if (value instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        writer.openEntry();
        write(writer, entry.getKey());
        write(writer, entry.getValue());
        writer.closeContainer();
      }
    } else {
      writeEach(writer, type, value);
    }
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
  private static Object plain(Object value) {
    if (value instanceof UInt16 || value instanceof UInt32) {
      return ((Number) value).longValue();
    } else if (value instanceof UInt64 number) {
      return number.value().longValue();
    } else if (value instanceof Float number) {
      return number.doubleValue();
    } else if (value instanceof CharSequence || value instanceof DBusPath) {
      return value instanceof DBusPath path ? path.getPath() : value.toString();
    } else if (value instanceof Enum<?> constant) {
      return constant.name();
    } else if (value instanceof DBusInterface object) {
      return object.getObjectPath();
    } else if (value instanceof FileDescriptor descriptor) {
      return PeerScope.lend(descriptor);
    } else if (value instanceof java.lang.reflect.Type[] types) {
      return signatureOf(types);
    }
    return value;
  }

  private static String signatureOf(java.lang.reflect.Type[] types) {
    try {
      return Marshalling.getDBusType(types);
    } catch (DBusException e) {
      throw new ValueException("these types have no signature: " + e.getMessage(), e);
    }
  }
}
