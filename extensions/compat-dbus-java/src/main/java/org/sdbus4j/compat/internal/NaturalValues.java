package org.sdbus4j.compat.internal;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.Marshalling;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;

/** Reads a value with no declared type into the form that dbus-java gives it inside a variant. */
final class NaturalValues {
  private NaturalValues() {}

  static Object read(ValueReader reader) {
    Type type = reader.nextType();
    return switch (type.code()) {
      case 'q' -> new UInt16(reader.readUnsignedShort());
      case 'u' -> new UInt32(reader.readUnsignedInt());
      case 't' -> new UInt64(new BigInteger(Long.toUnsignedString(reader.readUnsignedLong())));
      case 'o' -> new DBusPath(reader.readObjectPath().toString());
      case 'g' -> javaTypes(reader.readSignature().toString());
      case 'h' -> PeerScope.handOver(reader.readUnixFd());
      case 'v' -> readVariant(reader);
      case 'a' ->
          type.element().code() == '{'
              ? readMap(reader, NaturalValues::read, NaturalValues::read)
              : readList(reader, NaturalValues::read);
      case '(' -> {
        reader.enterTuple();
        yield readRest(reader, NaturalValues::read).toArray();
      }
      default -> Codec.dynamic(type).read(reader);
    };
  }

  static Variant<?> readVariant(ValueReader reader) {
    String signature = reader.enterVariant().toString();
    Object value = read(reader);
    reader.exitContainer();
    return new Variant<>(value, signature);
  }

  static List<Object> readList(ValueReader reader, Function<ValueReader, Object> element) {
    reader.enterArray();
    return readRest(reader, element);
  }

  static Map<Object, Object> readMap(
      ValueReader reader, Function<ValueReader, Object> key, Function<ValueReader, Object> value) {
    Map<Object, Object> map = new LinkedHashMap<>();
    reader.enterArray();
    while (reader.hasNext()) {
      reader.enterEntry();
      map.put(key.apply(reader), value.apply(reader));
      reader.exitContainer();
    }
    reader.exitContainer();
    return map;
  }

  private static List<Object> readRest(ValueReader reader, Function<ValueReader, Object> element) {
    List<Object> list = new ArrayList<>();
    while (reader.hasNext()) {
      list.add(element.apply(reader));
    }
    reader.exitContainer();
    return list;
  }

  private static java.lang.reflect.Type[] javaTypes(String signature) {
    List<java.lang.reflect.Type> types = new ArrayList<>();
    try {
      Marshalling.getJavaType(signature, types, -1);
    } catch (DBusException e) {
      throw new ValueException("dbus-java has no types for '" + signature + "'", e);
    }
    return types.toArray(new java.lang.reflect.Type[0]);
  }
}
