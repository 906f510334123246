package org.sdbus4j.gvariant.internal.text;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/**
 * One value as it is written, before it has a type.
 *
 * @param start where its text begins
 * @param end where its text has ended
 * @param children what it holds; a dictionary holds entries
 * @param declared the type that a declaration states
 */
record SyntaxNode(
    Kind kind, int start, int end, List<SyntaxNode> children, @Nullable Type declared) {
  private static final String AT = "at position ";
  private static final int LONGEST_EXCERPT = 40;

  enum Kind {
    BOOLEAN,
    NUMBER,
    STRING,
    BYTESTRING,
    MAYBE,
    ARRAY,
    DICTIONARY,
    ENTRY,
    TUPLE,
    VARIANT,
    DECLARATION
  }

  SyntaxNode child(int index) {
    return children.get(index);
  }

  String in(String text) {
    return text.substring(start, end);
  }

  /** The complaint that this value is not what was expected. */
  ValueException isNot(String expected, String text) {
    return error(start, expected, excerpt(text, start, end));
  }

  static ValueException error(int position, String expected, String found) {
    return new ValueException(AT + position + ": expected " + expected + ", found " + found);
  }

  /** Gives a position to a complaint from elsewhere, such as about an object path. */
  static ValueException positioned(int position, ValueException e) {
    String message = String.valueOf(e.getMessage());
    return message.startsWith(AT) ? e : new ValueException(AT + position + ": " + message, e);
  }

  static String excerpt(String text, int from, int to) {
    if (to - from <= LONGEST_EXCERPT) {
      return text.substring(from, to);
    }
    int cut = from + LONGEST_EXCERPT;
    return text.substring(from, Character.isLowSurrogate(text.charAt(cut)) ? cut - 1 : cut) + "...";
  }
}
