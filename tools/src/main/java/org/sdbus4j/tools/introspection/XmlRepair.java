package org.sdbus4j.tools.introspection;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Rewrites what busctl or gdbus reads, though it is not well formed, as XML.
 *
 * <p>Every element keeps its line. No tag is added, closed or dropped, but for one {@link #ROOT}
 * around everything, so a document that is cut short stays faulty. It expands no entity, and takes
 * linear time: from the first markup that it cannot read, it copies the rest for the parser to
 * refuse.
 */
final class XmlRepair {
  static final String ROOT = "repaired:document";

  private static final String NAME = "[\\p{L}_:][\\p{L}\\p{N}_:.-]*+";
  private static final String QUOTED = "(?:\"[^\"]*+\"|'[^']*+')";
  private static final Pattern FORBIDDEN =
      Pattern.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\ufffe\\uffff]");
  private static final Pattern TEXT = Pattern.compile("[^<]++");
  private static final Pattern COMMENT = Pattern.compile("(?s)<!--(.*?)-->");
  private static final Pattern CDATA = Pattern.compile("(?s)<!\\[CDATA\\[.*?]]>");
  private static final Pattern ENTITY =
      Pattern.compile(
          "<!ENTITY\\s++(%s)\\s++(?:SYSTEM\\s++|PUBLIC\\s++%s\\s++)?%s\\s*+>"
              .formatted(NAME, QUOTED, QUOTED));

  /** A DOCTYPE counts up to its bracket. What follows is more declarations, and stray text. */
  private static final Pattern DECLARATION =
      Pattern.compile("(?s)<\\?.*?\\?>|<!(?!--|\\[CDATA\\[)[^\\[>]*+[\\[>]");

  private static final Pattern END_TAG = Pattern.compile("</" + NAME + "\\s*+>");
  private static final Pattern START_TAG = Pattern.compile("<" + NAME);
  private static final Pattern ATTRIBUTE =
      Pattern.compile("\\s*+(" + NAME + ")\\s*+=\\s*+(" + QUOTED + "|[^\\s\"'<>]+?(?=\\s|/?>))");
  private static final Pattern TAG_CLOSE = Pattern.compile("\\s*+(/?>)");
  private static final Pattern SPECIAL =
      Pattern.compile("[<>\"]|&(?:(" + NAME + ");|#([0-9]{1,7});|#x(\\p{XDigit}{1,6});)?");

  private final String text;
  private final Matcher token;
  private final StringBuilder body = new StringBuilder();
  private final StringBuilder declarations = new StringBuilder();
  private final Set<String> entities = new HashSet<>(Set.of("amp", "lt", "gt", "quot", "apos"));
  private int position;

  private XmlRepair(String xml) {
    text = FORBIDDEN.matcher(xml).replaceAll(" ");
    token = TEXT.matcher(text);
  }

  static String of(String xml) {
    return new XmlRepair(xml).document();
  }

  private String document() {
    int done = 0;
    while (copyToken()) {
      done = position;
    }
    // With a DTD that it has not read, the parser reports an undeclared entity and goes on.
    return "<!DOCTYPE node SYSTEM 'unread' [%s]><%s>%s%s</%s>"
        .formatted(declarations, ROOT, body, text.substring(done), ROOT);
  }

  private boolean copyToken() {
    if (take(TEXT)) {
      body.append(escaped(token.group(), false));
    } else if (take(COMMENT)) {
      body.append("<!--").append(token.group(1).replaceAll("-(?=-|\\z)", "&#45;")).append("-->");
    } else if (take(CDATA) || take(END_TAG)) {
      body.append(token.group());
    } else if (take(ENTITY)) {
      entities.add(token.group(1));
      declarations.append(token.group().replaceAll("[\r\n]", " "));
      body.append(lineEnds(token.group()));
    } else if (take(DECLARATION)) {
      body.append(lineEnds(token.group()));
    } else {
      return take(START_TAG) && copyStartTag();
    }
    return true;
  }

  /** Of two attributes with one name the last counts, as in busctl. */
  private boolean copyStartTag() {
    int start = token.start();
    String opening = token.group();
    Map<String, String> attributes = new LinkedHashMap<>();
    while (take(ATTRIBUTE)) {
      String value = token.group(2);
      boolean quoted = value.startsWith("\"") || value.startsWith("'");
      attributes.put(token.group(1), quoted ? value.substring(1, value.length() - 1) : value);
    }
    if (!take(TAG_CLOSE)) {
      return false;
    }
    body.append(opening);
    attributes.forEach(
        (name, value) ->
            body.append(' ')
                .append(name)
                .append("=\"")
                .append(escaped(value.replaceAll("\r\n?|\n", " "), true))
                .append('"'));
    body.append(lineEnds(text.substring(start, position))).append(token.group(1));
    return true;
  }

  /** In an attribute the parser would drop an undeclared entity silently, so it becomes text. */
  private String escaped(String content, boolean inAttribute) {
    return SPECIAL
        .matcher(content)
        .replaceAll(
            found -> {
              if (found.group(1) != null) {
                return inAttribute && !entities.contains(found.group(1)) ? "&amp;$1;" : "$0";
              } else if (found.group(2) != null) {
                return isAllowed(Integer.parseInt(found.group(2))) ? "$0" : " ";
              } else if (found.group(3) != null) {
                return isAllowed(Integer.parseInt(found.group(3), 16)) ? "$0" : " ";
              }
              return "&#" + (int) found.group().charAt(0) + ";";
            });
  }

  private boolean take(Pattern pattern) {
    boolean found = token.usePattern(pattern).region(position, text.length()).lookingAt();
    if (found) {
      position = token.end();
    }
    return found;
  }

  private static boolean isAllowed(int character) {
    return Character.isValidCodePoint(character)
        && Character.getType(character) != Character.SURROGATE
        && !FORBIDDEN.matcher(Character.toString(character)).matches();
  }

  private static String lineEnds(String markup) {
    return markup.replaceAll("[^\r\n]++", " ");
  }
}
