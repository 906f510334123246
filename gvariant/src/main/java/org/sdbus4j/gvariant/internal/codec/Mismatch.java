package org.sdbus4j.gvariant.internal.codec;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Excerpt;

/**
 * Where in a Java value a fault lies.
 *
 * <p>The path grows as the failure passes outwards through the codecs, so values that fit pay
 * nothing for it. It travels as the cause of the {@link ValueException}.
 */
final class Mismatch extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int STEPS_AT_EACH_END = 3;
  private static final int LONGEST_MIDDLE = 100;

  private final String steps;
  private final ValueException fault;

  private Mismatch(String root, String steps, ValueException fault) {
    super(root + abridged(steps), fault, false, false);
    this.steps = steps;
    this.fault = fault;
  }

  /** In a record that contains itself, a whole path would bury the cause that follows it. */
  private static String abridged(String steps) {
    int head = 0;
    int tail = steps.length();
    for (int i = 0; i < STEPS_AT_EACH_END && head >= 0; i++) {
      head = steps.indexOf('.', head + 1);
      tail = steps.lastIndexOf('.', tail - 1);
    }
    return head < 0 || tail - head < LONGEST_MIDDLE
        ? steps
        : steps.substring(0, head) + " ... " + steps.substring(tail + 1);
  }

  static ValueException of(Object expected, Object found) {
    return new ValueException("expected " + expected + ", found " + found);
  }

  static ValueException ofValue(Type expected, @Nullable Object found) {
    if (found instanceof Variant variant) {
      return of(expected, variant.type());
    }
    if (found == null) {
      return of(expected, "null");
    }
    String fix = expected.code() == 'v' ? "; wrap it with Variant.of(type, value)" : "";
    return of(expected, "a " + found.getClass().getTypeName() + fix);
  }

  /** For what element-wise checks miss, such as an empty array of another type. */
  static void check(Type expected, Type found) {
    if (!expected.equals(found)) {
      throw of(expected, found);
    }
  }

  /** The type of the reader's next value, which must be the same kind of container as expected. */
  static Type peek(ValueReader reader, Type expected) {
    Type found = reader.nextType();
    if (found.code() != expected.code()) {
      throw of(expected, found);
    }
    return found;
  }

  /** Writes a part of a container, which Java allows to be null and the wire does not. */
  static void writePart(Codec<Object> codec, ValueWriter writer, @Nullable Object value) {
    if (value == null) {
      throw ofValue(codec.type(), null);
    }
    codec.write(writer, value);
  }

  static ValueException atIndex(int index, ValueException e) {
    return at("", "[" + index + "]", e);
  }

  static ValueException atKey(@Nullable Object key, ValueException e) {
    return at(
        "", key instanceof String ? "['" + Excerpt.of(key) + "']" : "[" + Excerpt.of(key) + "]", e);
  }

  static ValueException atComponent(Class<?> record, String name, ValueException e) {
    return at(record.getSimpleName(), "." + name, e);
  }

  static ValueException in(Class<?> owner, ValueException e) {
    return at(owner.getSimpleName(), "", e);
  }

  private static ValueException at(String root, String step, ValueException e) {
    Mismatch path =
        e.getCause() instanceof Mismatch inner
            ? new Mismatch(root, step + inner.steps, inner.fault)
            : new Mismatch(root, step, e);
    return new ValueException(path.getMessage() + ": " + path.fault.getMessage(), path);
  }
}
