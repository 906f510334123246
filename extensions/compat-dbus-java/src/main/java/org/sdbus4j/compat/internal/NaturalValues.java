package org.sdbus4j.compat.internal;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;

/**
 * Reads values whose Java type is not declared. dbus-java has three forms for them, which differ in
 * the variants that they take off.
 */
final class NaturalValues {
  private NaturalValues() {}

  /** The form inside a Variant: every variant stays. */
  static Object readAsSent(ValueReader reader) {
    Type type = reader.nextType();
    return switch (type.code()) {
      case 'q' -> new UInt16(reader.readUnsignedShort());
      case 'u' -> new UInt32(reader.readUnsignedInt());
      case 't' -> new UInt64(new BigInteger(Long.toUnsignedString(reader.readUnsignedLong())));
      case 'o' -> new DBusPath(reader.readObjectPath().toString());
      case 'g' -> reader.readSignature().toString();
      case 'h' -> PeerScope.handOver(reader.readUnixFd());
      case 'v' -> {
        String signature = reader.enterVariant().toString();
        Object value = readAsSent(reader);
        reader.exitContainer();
        yield new Variant<>(value, signature);
      }
      case 'a' ->
          isMap(type)
              ? readMap(
                  reader,
                  new LinkedHashMap<>(),
                  NaturalValues::readAsSent,
                  NaturalValues::readAsSent)
              : readList(reader, NaturalValues::readAsSent);
      case '(' -> readList(reader, NaturalValues::readAsSent).toArray();
      default -> Codec.dynamic(type).read(reader);
    };
  }

  /** The form for Object: the values of a map lose their variant, unless it lies in a list. */
  static Object readAsObject(ValueReader reader) {
    Type type = reader.nextType();
    if (isMap(type)) {
      return readMap(
          reader, new LinkedHashMap<>(), NaturalValues::readAsSent, NaturalValues::readUnwrapped);
    }
    return type.code() == '('
        ? readList(reader, NaturalValues::readAsObject).toArray()
        : readAsSent(reader);
  }

  /** The form for a type variable: as for Object, after one variant is taken off. */
  static Object readUnwrapped(ValueReader reader) {
    if (reader.nextType().code() != 'v') {
      return readAsObject(reader);
    }
    reader.enterVariant();
    Object value = readAsObject(reader);
    reader.exitContainer();
    return value;
  }

  static boolean isMap(Type type) {
    return type.code() == 'a' && type.element().code() == '{';
  }

  /** The elements of an array or the members of a struct. */
  static List<Object> readList(ValueReader reader, Function<ValueReader, Object> element) {
    if (reader.nextType().code() == '(') {
      reader.enterTuple();
    } else {
      reader.enterArray();
    }
    List<Object> list = new ArrayList<>();
    while (reader.hasNext()) {
      list.add(element.apply(reader));
    }
    reader.exitContainer();
    return list;
  }

  static Map<Object, Object> readMap(
      ValueReader reader,
      Map<Object, Object> into,
      Function<ValueReader, Object> key,
      Function<ValueReader, Object> value) {
    reader.enterArray();
    while (reader.hasNext()) {
      reader.enterEntry();
      into.put(key.apply(reader), value.apply(reader));
      reader.exitContainer();
    }
    reader.exitContainer();
    return into;
  }
}
