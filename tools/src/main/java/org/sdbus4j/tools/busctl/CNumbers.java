package org.sdbus4j.tools.busctl;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/** Doubles as C's printf writes them. Java's formatter rounds twice and keeps other zeros. */
final class CNumbers {
  private CNumbers() {}

  /** As {@code %g}. */
  static String general(double value) {
    String sign = Double.doubleToRawLongBits(value) < 0 ? "-" : "";
    if (!Double.isFinite(value)) {
      return sign + (Double.isNaN(value) ? "nan" : "inf");
    }
    BigDecimal size = rounded(value, 6).stripTrailingZeros();
    int exponent = exponent(size);
    return sign
        + (exponent < -4 || exponent >= 6
            ? withExponent(size, size.precision() - 1)
            : size.toPlainString());
  }

  /** As {@code %.21e}, for a finite value, and with no sign on zero. */
  static String scientific(double value) {
    return (value < 0 ? "-" : "") + withExponent(rounded(value, 22), 21);
  }

  private static BigDecimal rounded(double value, int digits) {
    return new BigDecimal(Math.abs(value), new MathContext(digits, RoundingMode.HALF_EVEN));
  }

  private static int exponent(BigDecimal size) {
    return size.precision() - size.scale() - 1;
  }

  private static String withExponent(BigDecimal size, int decimals) {
    int exponent = exponent(size);
    return size.scaleByPowerOfTen(-exponent)
            .setScale(decimals, RoundingMode.UNNECESSARY)
            .toPlainString()
        + (exponent < 0 ? "e-" : "e+")
        + (Math.abs(exponent) < 10 ? "0" : "")
        + Math.abs(exponent);
  }
}
