package org.sdbus4j.internal.proxy;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.BodyCodec;

/**
 * Reads the arguments of Properties and ObjectManager messages by their meaning, since bindings
 * that guess signatures get them wrong. A string can stand for a path, an empty array of any type
 * for any empty list or dictionary, and a variant around a value can be missing or extra.
 *
 * <p>Each method takes one argument. What makes no sense is skipped, and {@link #isClear} tells.
 */
final class LenientReader {
  private final ValueReader arguments;
  private boolean clear = true;

  LenientReader(ValueReader arguments) {
    this.arguments = arguments;
  }

  /** Whether all so far was understood. */
  boolean isClear() {
    return clear;
  }

  boolean hasNext() {
    return arguments.hasNext();
  }

  @Nullable String name() {
    return text(arguments);
  }

  @Nullable ObjectPath path() {
    return toPath(text(arguments));
  }

  /** An {@code as}. */
  Set<String> names() {
    Set<String> names = new LinkedHashSet<>();
    ValueReader array = enterArray(arguments);
    if (array != null) {
      while (array.hasNext()) {
        String name = text(array);
        if (name != null) {
          names.add(name);
        }
      }
      array.exitContainer();
    }
    return names;
  }

  /** An {@code a{sv}}. */
  Map<String, Variant> properties() {
    return properties(arguments);
  }

  private Map<String, Variant> properties(ValueReader reader) {
    Map<String, Variant> properties = new LinkedHashMap<>();
    entries(reader, (name, value) -> properties.put(name, BodyCodec.propertyValue(value)));
    return Collections.unmodifiableMap(properties);
  }

  /** An {@code a{sa{sv}}}. */
  Map<String, Map<String, Variant>> interfaces() {
    return interfaces(arguments);
  }

  private Map<String, Map<String, Variant>> interfaces(ValueReader reader) {
    Map<String, Map<String, Variant>> interfaces = new LinkedHashMap<>();
    entries(reader, (name, value) -> interfaces.put(name, properties(value)));
    return interfaces;
  }

  /** An {@code a{oa{sa{sv}}}}. */
  Map<ObjectPath, Map<String, Map<String, Variant>>> objects() {
    Map<ObjectPath, Map<String, Map<String, Variant>>> objects = new LinkedHashMap<>();
    entries(
        arguments,
        (key, value) -> {
          ObjectPath path = toPath(key);
          Map<String, Map<String, Variant>> interfaces = interfaces(value);
          if (path != null && !interfaces.isEmpty()) {
            objects.put(path, interfaces);
          }
        });
    return objects;
  }

  private void entries(ValueReader reader, BiConsumer<String, ValueReader> each) {
    ValueReader array = enterArray(reader);
    if (array == null) {
      return;
    }
    while (array.hasNext()) {
      if (array.nextType().code() != '{') {
        skip(array);
        continue;
      }
      array.enterEntry();
      String key = text(array);
      if (key == null) {
        skip(array);
      } else {
        each.accept(key, array);
      }
      array.exitContainer();
    }
    array.exitContainer();
  }

  private @Nullable ValueReader enterArray(ValueReader reader) {
    ValueReader inner = unwrap(reader);
    if (nextCode(inner) != 'a') {
      skip(inner);
      return null;
    }
    inner.enterArray();
    return inner;
  }

  private @Nullable String text(ValueReader reader) {
    ValueReader inner = unwrap(reader);
    return switch (nextCode(inner)) {
      case 's' -> inner.readString();
      case 'o' -> inner.readObjectPath().toString();
      default -> {
        skip(inner);
        yield null;
      }
    };
  }

  private @Nullable ObjectPath toPath(@Nullable String text) {
    try {
      return text == null ? null : ObjectPath.of(text);
    } catch (ValueException e) {
      clear = false;
      return null;
    }
  }

  private void skip(ValueReader reader) {
    clear = false;
    if (reader.hasNext()) {
      reader.skip();
    }
  }

  private static ValueReader unwrap(ValueReader reader) {
    return nextCode(reader) == 'v' ? unwrap(reader.readVariant().reader()) : reader;
  }

  private static char nextCode(ValueReader reader) {
    return reader.hasNext() ? reader.nextType().code() : '\0';
  }
}
