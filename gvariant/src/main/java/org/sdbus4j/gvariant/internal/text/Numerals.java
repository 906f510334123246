package org.sdbus4j.gvariant.internal.text;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import org.sdbus4j.gvariant.ValueException;

/** Numbers as C writes and reads them, whatever the locale. */
final class Numerals {
  private static final int PRECISION = 17;
  private static final MathContext ROUNDING = new MathContext(PRECISION, RoundingMode.HALF_EVEN);
  private static final long QUIET_NAN = 0x7ff8000000000000L;

  private Numerals() {}

  /** As {@code %.17g}, with ".0" added to what would look like an integer. */
  static String print(double value) {
    String sign = Double.doubleToRawLongBits(value) < 0 ? "-" : "";
    double size = Math.abs(value);
    if (!Double.isFinite(size)) {
      return sign + (Double.isNaN(size) ? "nan" : "inf");
    }
    if (size < 1e17 && size == Math.rint(size)) {
      return sign + (long) size + ".0";
    }
    BigDecimal rounded = new BigDecimal(size).round(ROUNDING).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    if (exponent >= -4 && exponent < PRECISION) {
      return sign + rounded.toPlainString();
    }
    return sign
        + rounded.scaleByPowerOfTen(-exponent).toPlainString()
        + (exponent < 0 ? "e-" : "e+")
        + (Math.abs(exponent) < 10 ? "0" : "")
        + Math.abs(exponent);
  }

  /** Whether a numeral can only be a double. GLib looks for lower case alone. */
  static boolean looksFractional(String numeral) {
    return numeral.contains(".")
        || (numeral.contains("e") && !numeral.startsWith("0x"))
        || numeral.contains("inf")
        || numeral.contains("nan");
  }

  /** Reads what {@code strtod} reads. */
  static double parseDouble(String numeral, int position) {
    String text = numeral.toLowerCase(Locale.ROOT);
    int start = skipSign(text, 0);
    String unsigned = text.substring(start);
    boolean negative = text.startsWith("-");
    if (unsigned.equals("nan")) {
      return Double.longBitsToDouble(negative ? QUIET_NAN | Long.MIN_VALUE : QUIET_NAN);
    } else if (unsigned.equals("inf") || unsigned.equals("infinity")) {
      return negative ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
    }
    boolean hex = unsigned.startsWith("0x");
    int radix = hex ? 16 : 10;
    int first = hex ? start + 2 : start;
    int point = skipDigits(text, first, radix);
    int end = text.startsWith(".", point) ? skipDigits(text, point + 1, radix) : point;
    boolean valid = point > first || end > point + 1;
    boolean scaled = text.startsWith(hex ? "p" : "e", end);
    if (valid && scaled) {
      int exponent = skipSign(text, end + 1);
      end = skipDigits(text, exponent, 10);
      valid = end > exponent;
    }
    if (!valid || end < text.length()) {
      throw refuse(numeral, position + end, "a number");
    }
    double value = Double.parseDouble(hex && !scaled ? text + "p0" : text);
    // GLib refuses every decimal subnormal, even one that it printed. What is printed must parse.
    boolean tiny = value != 0 && Math.abs(value) < Double.MIN_NORMAL;
    if (Double.isInfinite(value) || (tiny && !hex && !print(value).equals(text))) {
      throw refuse(numeral, position, "a number within the range of d");
    }
    return value;
  }

  /** Reads a decimal, octal or hexadecimal integer that the type can hold. */
  static long parseInteger(String numeral, int position, char code) {
    boolean negative = numeral.startsWith("-");
    long size = parseUnsigned(numeral, negative ? 1 : 0, position);
    long largest =
        switch (code) {
          case 'y' -> 0xff;
          case 'n' -> Short.MAX_VALUE;
          case 'q' -> 0xffff;
          case 'i', 'h' -> Integer.MAX_VALUE;
          case 'u' -> 0xffffffffL;
          case 'x' -> Long.MAX_VALUE;
          default -> -1;
        };
    long smallest = "nihx".indexOf(code) >= 0 ? -largest - 1 : 0;
    if (Long.compareUnsigned(size, negative ? -smallest : largest) > 0) {
      String range = " from " + smallest + " to " + Long.toUnsignedString(largest);
      throw refuse(numeral, position, "a number of type " + code + range);
    }
    return negative ? -size : size;
  }

  /** Reads what {@code strtoull} reads, which takes a sign of its own and nothing as zero. */
  private static long parseUnsigned(String numeral, int from, int position) {
    if (from == numeral.length()) {
      return 0;
    }
    int start = skipSign(numeral, from);
    boolean hex = numeral.regionMatches(true, start, "0x", 0, 2);
    int radix = hex ? 16 : numeral.startsWith("0", start) ? 8 : 10;
    int first = hex ? start + 2 : start;
    int end = skipDigits(numeral, first, radix);
    if (end == first || end < numeral.length()) {
      throw refuse(numeral, position + end, radix == 8 ? "an octal integer" : "an integer");
    }
    try {
      long size = Long.parseUnsignedLong(numeral, first, end, radix);
      return numeral.charAt(from) == '-' ? -size : size;
    } catch (NumberFormatException e) {
      throw refuse(numeral, position, "an integer of at most 64 bits");
    }
  }

  private static int skipSign(String text, int at) {
    return text.startsWith("-", at) || text.startsWith("+", at) ? at + 1 : at;
  }

  private static int skipDigits(String text, int from, int radix) {
    int at = from;
    while (at < text.length() && Character.digit(text.charAt(at), radix) >= 0) {
      at++;
    }
    return at;
  }

  private static ValueException refuse(String numeral, int position, String expected) {
    return SyntaxNode.error(position, expected, SyntaxNode.excerpt(numeral, 0, numeral.length()));
  }
}
