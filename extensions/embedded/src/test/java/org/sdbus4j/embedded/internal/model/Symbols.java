package org.sdbus4j.embedded.internal.model;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** Turns the names of flags and item types into their numbers, and back. */
final class Symbols {
  private static final Map<String, Long> FLAGS = constants(Kdbus.class);
  private static final Map<String, Long> TYPES = constants(ItemType.class);
  private static final Map<String, Long> IOCTLS = constants(Ioctl.class);

  private Symbols() {}

  static int ioctl(String name) {
    return IOCTLS.get(name).intValue();
  }

  static int type(JsonElement name) {
    return name.getAsJsonPrimitive().isNumber()
        ? name.getAsInt()
        : TYPES.get(name.getAsString()).intValue();
  }

  static JsonPrimitive type(long type) {
    return nameIn(TYPES, "", type);
  }

  static long value(String prefix, JsonElement name) {
    if (name.getAsJsonPrimitive().isNumber()) {
      return name.getAsBigInteger().longValue();
    }
    return name.getAsString().equals("NEGOTIATE")
        ? Kdbus.FLAG_NEGOTIATE
        : FLAGS.get(prefix + name.getAsString());
  }

  static JsonPrimitive name(String prefix, long value) {
    return nameIn(FLAGS, prefix, value);
  }

  static long mask(String prefix, JsonElement names) {
    long mask = 0;
    for (JsonElement name : names == null ? new JsonArray() : names.getAsJsonArray()) {
      mask |= value(prefix, name);
    }
    return mask;
  }

  /** The names of the bits, lowest first, and then any that have no name as one number. */
  static JsonArray names(String prefix, long mask) {
    JsonArray names = new JsonArray();
    long unknown = 0;
    for (long rest = mask; rest != 0; rest &= rest - 1) {
      JsonPrimitive name = name(prefix, Long.lowestOneBit(rest));
      if (name.isString()) {
        names.add(name);
      } else {
        unknown |= Long.lowestOneBit(rest);
      }
    }
    if (unknown != 0) {
      names.add(JsonParser.parseString(Long.toUnsignedString(unknown)));
    }
    return names;
  }

  /** The name of a result's errno, or null for success. */
  static String errno(int result) {
    return result >= 0
        ? null
        : Stream.of(KdbusErrno.values())
            .filter(f -> f.errno == -result)
            .findFirst()
            .orElseThrow()
            .name();
  }

  private static JsonPrimitive nameIn(Map<String, Long> table, String prefix, long value) {
    // In sorted order, RECV_PEEK comes before RECV_RETURN_..., and RECV_DROP too.
    return table.entrySet().stream()
        .filter(entry -> entry.getKey().startsWith(prefix) && entry.getValue() == value)
        .map(entry -> new JsonPrimitive(entry.getKey().substring(prefix.length())))
        .findFirst()
        .orElse(new JsonPrimitive(value));
  }

  private static Map<String, Long> constants(Class<?> holder) {
    Map<String, Long> constants = new TreeMap<>();
    try {
      for (Field field : holder.getFields()) {
        constants.put(field.getName(), field.getLong(null));
      }
    } catch (IllegalAccessException e) {
      throw new LinkageError("A constant is not public", e);
    }
    return constants;
  }
}
