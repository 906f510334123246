package org.sdbus4j.gvariant;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Parses type strings in linear time and bounded stack. Faults are recorded and not thrown, because
 * damaged data can hold any number of bad type strings and is read all the same.
 */
final class TypeParser {
  private static final int LONGEST_QUOTED = 300;

  private final String text;
  private int position;
  private String fault = "";

  private TypeParser(String text) {
    this.text = text;
  }

  static Type single(String text) {
    TypeParser parser = new TypeParser(text);
    return parser.require(parser.whole());
  }

  static @Nullable Type singleOrNull(String text) {
    return new TypeParser(text).whole();
  }

  static List<Type> sequence(String text) {
    TypeParser parser = new TypeParser(text);
    return parser.require(parser.all());
  }

  static @Nullable List<Type> sequenceOrNull(String text) {
    return new TypeParser(text).all();
  }

  /** Quotes text for an error message, cut short if it is long. */
  static String quote(String text) {
    return text.length() <= LONGEST_QUOTED
        ? '"' + text + '"'
        : '"' + text.substring(0, LONGEST_QUOTED) + "...\"";
  }

  private <T> T require(@Nullable T result) {
    if (result == null) {
      throw new ValueException(
          "invalid type " + quote(text) + " at position " + position + ": " + fault);
    }
    return result;
  }

  private @Nullable Type whole() {
    Type type = next(0);
    return type == null || position == text.length()
        ? type
        : fail("more follows a complete type; put several types in parentheses");
  }

  private @Nullable List<Type> all() {
    List<Type> types = new ArrayList<>();
    while (position < text.length()) {
      Type type = next(0);
      if (type == null) {
        return null;
      }
      types.add(type);
    }
    return types;
  }

  private @Nullable Type next(int depth) {
    if (depth > Type.MAX_DEPTH) {
      return fail("containers nest deeper than " + Type.MAX_DEPTH);
    }
    if (position == text.length()) {
      return fail("expected a type, found the end");
    }
    char code = text.charAt(position);
    Type letter = Type.letter(code);
    if (letter != null) {
      position++;
      return letter;
    }
    return switch (code) {
      case 'a', 'm' -> wrapper(depth);
      case '(' -> tuple(depth);
      case '{' -> entry(depth);
      case '*', '?', 'r' -> fail("'" + code + "' is indefinite; name the exact type");
      default -> fail("expected a type, found '" + code + "'");
    };
  }

  private @Nullable Type wrapper(int depth) {
    int start = position++;
    Type element = next(depth + 1);
    return element == null ? null : new Type(text, start, position, new Type[] {element});
  }

  private @Nullable Type tuple(int depth) {
    int start = position++;
    List<Type> members = new ArrayList<>();
    while (!accept(')')) {
      Type member =
          position < text.length() ? next(depth + 1) : fail("expected ')', found the end");
      if (member == null) {
        return null;
      }
      members.add(member);
    }
    return members.isEmpty()
        ? Type.UNIT
        : new Type(text, start, position, members.toArray(new Type[0]));
  }

  private @Nullable Type entry(int depth) {
    int start = position++;
    Type key = next(depth + 1);
    if (key == null) {
      return null;
    }
    if (!key.isBasic()) {
      position = start + 1;
      return fail("a dictionary key must be a basic type");
    }
    Type value = next(depth + 1);
    if (value == null) {
      return null;
    }
    return accept('}')
        ? new Type(text, start, position, new Type[] {key, value})
        : fail("expected '}' after the key and the value");
  }

  private boolean accept(char c) {
    boolean found = position < text.length() && text.charAt(position) == c;
    position += found ? 1 : 0;
    return found;
  }

  private @Nullable Type fail(String cause) {
    fault = cause;
    return null;
  }
}
