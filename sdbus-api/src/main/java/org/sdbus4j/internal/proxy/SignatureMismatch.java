package org.sdbus4j.internal.proxy;

import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/** Describes a signature that is not the declared one, with the fix for the usual slips. */
final class SignatureMismatch {
  private SignatureMismatch() {}

  /** Takes the tuples of the arguments. */
  static ValueException ofBody(Type declared, Type sent) {
    return of(declared.signature(), sent.signature());
  }

  static ValueException of(String declared, String sent) {
    return new ValueException(
        "expected '" + declared + "', found '" + sent + "'" + fix(declared, sent));
  }

  private static String fix(String declared, String sent) {
    if (sent.isEmpty()) {
      return "; there are no arguments, so declare void, or for a signal an empty record";
    }
    if (declared.equals("(" + sent + ")")) {
      return "; these are separate arguments, so take the @Sig off the record";
    }
    if (differOnlyInIntegers(declared, sent)) {
      return "; declare the integer types that are sent, the unsigned ones as in @Sig(\"u\") long";
    }
    return "";
  }

  private static boolean differOnlyInIntegers(String declared, String sent) {
    return declared.replaceAll("[ynquxt]", "i").equals(sent.replaceAll("[ynquxt]", "i"));
  }
}
