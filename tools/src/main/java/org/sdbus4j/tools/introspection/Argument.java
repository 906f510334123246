package org.sdbus4j.tools.introspection;

import java.util.List;
import java.util.stream.Collectors;

/** An argument of a method or signal. Its type is as written, and not checked. */
public record Argument(
    String name, String type, List<Annotation> annotations, String documentation, int line)
    implements Declaration {
  /** The types of these arguments, one after the other. */
  public static String signature(List<Argument> arguments) {
    return arguments.stream().map(Argument::type).collect(Collectors.joining());
  }
}
