package org.sdbus4j.gvariant.internal.text;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/** Turns text into {@link SyntaxNode}s in one pass, nested no deeper than GLib allows. */
final class Syntax {
  private static final int DEEPEST_NESTING = 128;

  private final String text;
  private int at;

  private Syntax(String text) {
    this.text = text;
  }

  /** The one value that is the whole text. */
  static SyntaxNode parse(String text) {
    Syntax syntax = new Syntax(text);
    SyntaxNode root = syntax.value(DEEPEST_NESTING);
    if (syntax.skipSpace() < text.length()) {
      throw syntax.expected("the end of the text");
    }
    return root;
  }

  private SyntaxNode value(int levels) {
    int start = skipSpace();
    if (levels == 0) {
      throw expected("at most " + DEEPEST_NESTING + " levels of nesting");
    }
    char first = peek(0);
    if (take('[')) {
      return node(SyntaxNode.Kind.ARRAY, start, elements(levels - 1));
    } else if (take('(')) {
      return node(SyntaxNode.Kind.TUPLE, start, members(levels - 1));
    } else if (take('{')) {
      return braces(start, levels - 1);
    } else if (take('<')) {
      SyntaxNode contents = value(levels - 1);
      require('>', "'>' after the contents of a variant");
      return node(SyntaxNode.Kind.VARIANT, start, List.of(contents));
    } else if (take('@')) {
      return declaration(start, declaredType(levels), levels - 1);
    } else if (isQuote(first) || (first == 'b' && isQuote(peek(1)))) {
      return quoted(start);
    } else if (isDigit(first) || isNumeralMark(first)) {
      while (isAlphanumeric(peek(0)) || isNumeralMark(peek(0))) {
        at++;
      }
      return node(SyntaxNode.Kind.NUMBER, start, List.of());
    }
    return word(start, levels - 1);
  }

  private SyntaxNode word(int start, int levels) {
    at = wordEnd();
    String word = text.substring(start, at);
    return switch (word) {
      case "true", "false" -> node(SyntaxNode.Kind.BOOLEAN, start, List.of());
      case "inf", "nan" -> node(SyntaxNode.Kind.NUMBER, start, List.of());
      case "nothing" -> node(SyntaxNode.Kind.MAYBE, start, List.of());
      case "just" -> node(SyntaxNode.Kind.MAYBE, start, List.of(value(levels)));
      default -> {
        Type type = Keywords.typeOf(word);
        if (type == null) {
          at = start;
          throw expected(word.isEmpty() ? "a value" : "a value (a string needs quotes)");
        }
        yield declaration(start, type, levels);
      }
    };
  }

  private List<SyntaxNode> elements(int levels) {
    List<SyntaxNode> elements = new ArrayList<>();
    while (!take(']')) {
      if (!elements.isEmpty()) {
        require(',', "',' or ']' after an element");
      }
      elements.add(value(levels));
    }
    return elements;
  }

  private List<SyntaxNode> members(int levels) {
    List<SyntaxNode> members = new ArrayList<>();
    while (!take(')')) {
      if (members.size() > 1) {
        require(',', "',' or ')' after a member");
      }
      members.add(value(levels));
      if (members.size() == 1) {
        require(',', "',' after the first member of a tuple");
      }
    }
    return members;
  }

  /** A dictionary, or with a comma after the first key, a lone entry. */
  private SyntaxNode braces(int start, int levels) {
    List<SyntaxNode> entries = new ArrayList<>();
    while (!take('}')) {
      if (!entries.isEmpty()) {
        require(',', "',' or '}' after an entry");
      }
      SyntaxNode key = value(levels);
      if (entries.isEmpty() && take(',')) {
        List<SyntaxNode> pair = List.of(key, value(levels));
        require('}', "'}' after the value of a lone entry");
        return node(SyntaxNode.Kind.ENTRY, start, pair);
      }
      require(':', entries.isEmpty() ? "':' or ',' after a key" : "':' after a key");
      entries.add(node(SyntaxNode.Kind.ENTRY, key.start(), List.of(key, value(levels))));
    }
    return node(SyntaxNode.Kind.DICTIONARY, start, entries);
  }

  private SyntaxNode quoted(int start) {
    boolean bytes = take('b');
    char quote = text.charAt(at++);
    while (at < text.length() && text.charAt(at) != quote) {
      at += text.charAt(at) == '\\' ? 2 : 1;
    }
    if (at >= text.length()) {
      throw SyntaxNode.error(
          start, "a closing " + quote + " for this string", "the end of the text");
    }
    at++;
    return node(bytes ? SyntaxNode.Kind.BYTESTRING : SyntaxNode.Kind.STRING, start, List.of());
  }

  private Type declaredType(int levels) {
    int start = at;
    int open = 0;
    for (char c = peek(0); c != 0 && !isSpace(c) && ",:>]".indexOf(c) < 0; c = peek(0)) {
      open += c == '(' || c == '{' ? 1 : c == ')' || c == '}' ? -1 : 0;
      if (open < 0) {
        break;
      }
      at++;
    }
    Type type;
    try {
      type = Type.of(text.substring(start, at));
    } catch (ValueException e) {
      String found = SyntaxNode.excerpt(text, start - 1, at) + " (" + e.getMessage() + ")";
      throw SyntaxNode.error(start, "a definite type and a space after '@'", found);
    }
    if (levelsOf(type) > levels) {
      at = start;
      throw expected("at most " + DEEPEST_NESTING + " levels of nesting, with those of this type");
    }
    return type;
  }

  private static int levelsOf(Type type) {
    int below = 0;
    if (type.code() == 'a' || type.code() == 'm') {
      below = levelsOf(type.element());
    } else if (type.code() == '(' || type.code() == '{') {
      for (Type member : type.members()) {
        below = Math.max(below, levelsOf(member));
      }
    }
    return below + 1;
  }

  private SyntaxNode declaration(int start, Type type, int levels) {
    List<SyntaxNode> declared = List.of(value(levels));
    return new SyntaxNode(SyntaxNode.Kind.DECLARATION, start, at, declared, type);
  }

  private SyntaxNode node(SyntaxNode.Kind kind, int start, List<SyntaxNode> children) {
    return new SyntaxNode(kind, start, at, children, null);
  }

  private int skipSpace() {
    while (isSpace(peek(0))) {
      at++;
    }
    return at;
  }

  private char peek(int ahead) {
    return at + ahead < text.length() ? text.charAt(at + ahead) : 0;
  }

  private boolean take(char mark) {
    skipSpace();
    boolean present = peek(0) == mark;
    at += present ? 1 : 0;
    return present;
  }

  private void require(char mark, String description) {
    if (!take(mark)) {
      throw expected(description);
    }
  }

  private int wordEnd() {
    int length = 0;
    while (isAlphanumeric(peek(length))) {
      length++;
    }
    return at + length;
  }

  private ValueException expected(String what) {
    if (at == text.length()) {
      return SyntaxNode.error(at, what, "the end of the text");
    }
    StringBuilder found = new StringBuilder();
    int end = Math.max(wordEnd(), text.offsetByCodePoints(at, 1));
    Quoting.printString(SyntaxNode.excerpt(text, at, end), found);
    return SyntaxNode.error(at, what, found.toString());
  }

  /** GLib does not count the vertical tab. */
  private static boolean isSpace(char c) {
    return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == '\f';
  }

  private static boolean isQuote(char c) {
    return c == '\'' || c == '"';
  }

  private static boolean isNumeralMark(char c) {
    return c == '-' || c == '+' || c == '.';
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  private static boolean isAlphanumeric(char c) {
    return isDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  }
}
