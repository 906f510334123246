package org.sdbus4j.gvariant.internal;

/** Puts type codes into words, so that the cursors of both formats give the same errors. */
public final class TypeCodes {
  private TypeCodes() {}

  /** Names the types that start with this character. */
  public static String describe(char code) {
    return switch (code) {
      case 'a' -> "an array";
      case 'm' -> "a maybe";
      case '(' -> "a tuple";
      case '{' -> "a dictionary entry";
      default -> String.valueOf(code);
    };
  }
}
