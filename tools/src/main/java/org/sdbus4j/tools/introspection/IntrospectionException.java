package org.sdbus4j.tools.introspection;

/**
 * A fault in introspection data. The message is one line that starts with {@code source:line: }.
 */
public final class IntrospectionException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String source;
  private final int line;
  private final String problem;
  private final boolean otherFormat;

  public IntrospectionException(String source, int line, String problem) {
    this(source, line, problem, false);
  }

  private IntrospectionException(String source, int line, String problem, boolean otherFormat) {
    super((source + ":" + Math.max(line, 1) + ": " + problem).replaceAll("[\\p{Cc}\\p{Cf}]", "?"));
    this.source = source;
    this.line = Math.max(line, 1);
    this.problem = problem;
    this.otherFormat = otherFormat;
  }

  static IntrospectionException otherFormat(String source, int line, String sign) {
    return new IntrospectionException(
        source, line, "this is not D-Bus introspection data: " + sign, true);
  }

  public String source() {
    return source;
  }

  public int line() {
    return line;
  }

  public String problem() {
    return problem;
  }

  /** Whether the document is something else altogether, and not faulty introspection data. */
  public boolean isOtherFormat() {
    return otherFormat;
  }
}
