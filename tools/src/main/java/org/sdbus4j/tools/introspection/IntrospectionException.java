package org.sdbus4j.tools.introspection;

/**
 * A fault in introspection data. The message is one line that starts with {@code source:line: }.
 */
public final class IntrospectionException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public IntrospectionException(String source, int line, String problem) {
    super((source + ":" + Math.max(line, 1) + ": " + problem).replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
  }
}
