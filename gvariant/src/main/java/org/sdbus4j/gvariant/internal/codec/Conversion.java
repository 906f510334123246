package org.sdbus4j.gvariant.internal.codec;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;

/** Gives a value another wire type, where that loses nothing and guesses nothing. */
final class Conversion {
  private Conversion() {}

  /** Throws a {@link ValueException} if the value has no equal of that type. */
  static Variant to(Type wanted, Variant value) {
    Type found = value.type();
    if (found.equals(wanted)) {
      return value;
    } else if (found.code() == 'v') {
      return to(wanted, value.get(0));
    } else if (isNumber(wanted) && isNumber(found)) {
      return Variant.of(wanted, wanted.code() == 'd' ? value.as(Long.class) : whole(value));
    } else if (isText(wanted) && isText(found)) {
      return Variant.of(wanted, value.as(String.class));
    } else if (isText(wanted) && found.code() == 'a' && value.size() == 1) {
      return to(wanted, value.get(0));
    } else if (wanted.code() == 'a' && isText(wanted.element()) && isText(found)) {
      return Variant.of(wanted, List.of(to(wanted.element(), value)));
    } else if (wanted.code() == 'a' && found.code() == 'a') {
      List<Variant> elements = new ArrayList<>();
      for (int i = 0, size = value.size(); i < size; i++) {
        elements.add(to(wanted.element(), value.get(i)));
      }
      return Variant.of(wanted, elements);
    }
    throw Mismatch.of(wanted, found);
  }

  /** Not a {@code Long}, whose sign a {@code t} would take for its highest bit. */
  private static BigInteger whole(Variant number) {
    if (number.type().code() != 'd') {
      return BigInteger.valueOf(number.as(Long.class));
    }
    double value = number.as(Double.class);
    if (!Double.isFinite(value) || value != Math.rint(value)) {
      throw Mismatch.of("a whole number", value);
    }
    return new BigDecimal(value).toBigInteger();
  }

  private static boolean isNumber(Type type) {
    return "ynqiuxtd".indexOf(type.code()) >= 0;
  }

  private static boolean isText(Type type) {
    return "sog".indexOf(type.code()) >= 0;
  }
}
