package org.sdbus4j.smack;

import org.jspecify.annotations.Nullable;

/** A set of Smack's access modes, which a rule grants or a request asks for. */
public final class SmackAccess {
  private static final String LETTERS = "rwxatlb";

  /** {@code -}: the empty set. */
  public static final SmackAccess NONE = new SmackAccess(0);

  /** {@code r}. */
  public static final SmackAccess READ = parse("r");

  /** {@code w}. A rule that grants it grants {@link #LOCK} too. */
  public static final SmackAccess WRITE = parse("w");

  /** {@code x}. */
  public static final SmackAccess EXECUTE = parse("x");

  /** {@code a}. */
  public static final SmackAccess APPEND = parse("a");

  /** {@code t}. */
  public static final SmackAccess TRANSMUTE = parse("t");

  /** {@code l}. */
  public static final SmackAccess LOCK = parse("l");

  /** {@code b}, which marks a rule for reporting during bring-up. */
  public static final SmackAccess BRING_UP = parse("b");

  private final int bits;

  private SmackAccess(int bits) {
    this.bits = bits;
  }

  /**
   * Parses letters of {@code rwxatlb}, in any order and case, with {@code -} as a placeholder.
   *
   * @throws IllegalArgumentException for any other character, at which the kernel would silently
   *     stop reading
   */
  public static SmackAccess parse(String text) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("Invalid Smack access '': write '-' for no access");
    }
    int bits = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      int mode = LETTERS.indexOf(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
      if (mode >= 0) {
        bits |= 1 << mode;
      } else if (c != '-') {
        throw new IllegalArgumentException(
            "Invalid Smack access "
                + SmackLabel.quote(text)
                + ": "
                + SmackLabel.quote(String.valueOf(c))
                + " is none of rwxatlb and '-'");
      }
    }
    return new SmackAccess(bits);
  }

  /** The modes of both. */
  public SmackAccess plus(SmackAccess other) {
    return new SmackAccess(bits | other.bits);
  }

  /** The modes of this set that the other lacks. */
  public SmackAccess minus(SmackAccess other) {
    return new SmackAccess(bits & ~other.bits);
  }

  /** Whether this set has every mode of the other. */
  public boolean contains(SmackAccess other) {
    return (bits & other.bits) == other.bits;
  }

  /** Whether this is {@link #NONE}. */
  public boolean isEmpty() {
    return bits == 0;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SmackAccess access && bits == access.bits;
  }

  @Override
  public int hashCode() {
    return bits;
  }

  /** The letters in the kernel's order, or {@code -}. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (int mode = 0; mode < LETTERS.length(); mode++) {
      if ((bits & 1 << mode) != 0) {
        text.append(LETTERS.charAt(mode));
      }
    }
    return isEmpty() ? "-" : text.toString();
  }
}
