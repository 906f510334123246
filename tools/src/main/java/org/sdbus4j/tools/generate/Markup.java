package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns loose DocBook, HTML and gtk-doc into blocks of Javadoc.
 *
 * <p>Nothing of the input is passed on as markup. The result is ASCII with no backslash, no end of
 * a comment and no tag but those made here, however the input nests.
 */
final class Markup {
  /** Stands for a space at which a line must not break. */
  static final char TIE = '\1';

  enum Kind {
    PARAGRAPH,
    ITEM,
    VERBATIM
  }

  /** Text that is never blank, inside {@code depth} lists. */
  record Block(Kind kind, int depth, String html) {}

  private static final Pattern TOKEN =
      Pattern.compile(
          "<(?<end>/?)(?:\\w++:)?(?<tag>\\w++)(?:\\s[^<>]*+)?(?<!/)>|<(?:\\w++:)?(?<empty>\\w++)[^<>]*+(?<=/)>"
              + "|&(?<entity>amp|lt|gt|quot|apos|nbsp|#\\d{1,6}|#x\\p{XDigit}{1,5});"
              + "|(?<![\\w/])(?:(?<sigil>[@#%])(?<symbol>[A-Za-z_](?:[\\w.:]*\\w)?(?:\\(\\))?))"
              + "|`(?<quoted>[^`<\\n]++)`"
              + "|(?<bullet>\\n[ \\t]*+[*-] )|(?<gap>\\n[ \\t]*+(?=\\n))");

  private final Map<String, String> variables;
  private final List<Block> blocks = new ArrayList<>();
  private final StringBuilder html = new StringBuilder();
  private final StringBuilder code = new StringBuilder();
  private Kind kind = Kind.PARAGRAPH;
  private int depth;
  private boolean bulleted;
  private boolean inCode;

  /** An item has begun, or its term has ended, and its text is still to come. */
  private boolean awaitingText;

  private Markup(Map<String, String> variables) {
    this.variables = variables;
  }

  /** Takes the Java name of each argument that the text may refer to. */
  static List<Block> parse(String text, Map<String, String> variables) {
    Markup markup = new Markup(variables);
    Matcher token = TOKEN.matcher(text);
    int done = 0;
    while (token.find()) {
      markup.text(text.substring(done, token.start()));
      markup.token(token);
      done = token.end();
    }
    markup.text(text.substring(done));
    markup.endBlock();
    return markup.blocks;
  }

  private void token(Matcher token) {
    if (token.group("tag") != null) {
      tag(token.group("tag"), token.group("end").isEmpty(), token.group());
    } else if (token.group("empty") != null) {
      tag(token.group("empty"), false, token.group());
    } else if (token.group("entity") != null) {
      text(entity(token.group("entity")));
    } else if (inCode || kind == Kind.VERBATIM) {
      text(token.group());
    } else if (token.group("symbol") != null) {
      String symbol = token.group("symbol");
      inline(token.group("sigil").equals("@") ? variables.getOrDefault(symbol, symbol) : symbol);
    } else if (token.group("quoted") != null) {
      inline(token.group("quoted"));
    } else if (token.group("bullet") != null) {
      beginItem();
      bulleted = true;
    } else {
      endParagraph();
    }
  }

  private void tag(String name, boolean start, String written) {
    switch (name) {
      case "literal",
          "constant",
          "function",
          "classname",
          "type",
          "varname",
          "filename",
          "parameter",
          "command",
          "option",
          "code",
          "tt" -> {
        endCode();
        inCode = start && kind != Kind.VERBATIM;
      }
      case "variablelist",
          "itemizedlist",
          "orderedlist",
          "simplelist",
          "list",
          "ul",
          "ol",
          "dl",
          "table",
          "informaltable" -> {
        endBlock();
        depth = Math.max(0, depth + (start ? 1 : -1));
      }
      case "varlistentry", "listitem", "member", "item", "li", "dt", "tr", "row" -> {
        if (start && !awaitingText) {
          beginItem();
        } else if (!start) {
          endBlock();
        }
      }
      case "term", "td", "th", "entry" -> {
        endCode();
        if (!start) {
          html.setLength(html.toString().stripTrailing().length());
          html.append(name.equals("term") ? ": " : "; ");
          awaitingText = true;
        }
      }
      case "programlisting", "screen", "literallayout", "pre" -> {
        endBlock();
        kind = start ? Kind.VERBATIM : Kind.PARAGRAPH;
      }
      case "para",
          "simpara",
          "p",
          "br",
          "div",
          "summary",
          "description",
          "permission",
          "errors",
          "error",
          "note",
          "warning",
          "title",
          "rationale",
          "example",
          "informalexample",
          "h1",
          "h2",
          "h3",
          "h4" ->
          endParagraph();
      case "link",
          "ulink",
          "xref",
          "ref",
          "a",
          "emphasis",
          "em",
          "strong",
          "b",
          "i",
          "span",
          "definition",
          "dd",
          "tbody",
          "thead",
          "tgroup" -> {}
      default -> text(written);
    }
  }

  private static String entity(String name) {
    return switch (name) {
      case "amp" -> "&";
      case "lt" -> "<";
      case "gt" -> ">";
      case "quot" -> "\"";
      case "apos" -> "'";
      case "nbsp" -> " ";
      default ->
          Character.toString(
              name.startsWith("#x")
                  ? Integer.parseInt(name.substring(2), 16)
                  : Integer.parseInt(name.substring(1)));
    };
  }

  private void text(String text) {
    awaitingText &= text.isBlank();
    if (inCode) {
      code.append(text);
    } else {
      html.append(escape(text));
    }
  }

  private void inline(String text) {
    awaitingText = false;
    html.append(code(text));
  }

  private void endCode() {
    if (!code.toString().isBlank()) {
      inline(code.toString());
    }
    code.setLength(0);
    inCode = false;
  }

  private void beginItem() {
    endBlock();
    kind = Kind.ITEM;
    awaitingText = true;
  }

  private void endParagraph() {
    if (!awaitingText) {
      endBlock();
    }
  }

  private void endBlock() {
    endCode();
    // Only now, because the two characters may have come from either side of a tag.
    String text = html.toString().replace("*/", "*&#47;");
    if (!text.isBlank()) {
      text =
          kind == Kind.VERBATIM
              ? text.stripTrailing().stripIndent().replaceFirst("^\n+", "")
              : text.strip().replaceAll("\\s+", " ");
      blocks.add(new Block(kind, bulleted ? depth + 1 : depth, text));
    }
    html.setLength(0);
    kind = Kind.PARAGRAPH;
    bulleted = false;
    awaitingText = false;
  }

  /** Any text in the code font. */
  static String code(String text) {
    String plain = text.strip().replaceAll("\\s+", " ");
    if (plain.matches("[ -~&&[^@\\\\{}]]+") && !plain.contains("*/")) {
      return "{@code" + TIE + plain + "}";
    }
    String escaped = escape(plain);
    return escaped.isBlank() ? "" : "<code>" + escaped + "</code>";
  }

  private static String escape(String text) {
    StringBuilder escaped = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              switch (c) {
                case '&' -> escaped.append("&amp;");
                case '<' -> escaped.append("&lt;");
                case '>' -> escaped.append("&gt;");
                case '\n' -> escaped.append('\n');
                default -> {
                  if (c >= ' ' && c <= '~' && c != '@' && c != '\\') {
                    escaped.append((char) c);
                  } else {
                    escaped.append(isVisible(c) ? "&#" + c + ";" : " ");
                  }
                }
              }
            });
    return escaped.toString();
  }

  private static boolean isVisible(int c) {
    int type = Character.getType(c);
    return !Character.isSpaceChar(c)
        && type != Character.CONTROL
        && type != Character.FORMAT
        && type != Character.SURROGATE
        && type != Character.UNASSIGNED;
  }
}
