package org.sdbus4j.tools.introspection;

import java.util.List;

/** A signal. */
public record XmlSignal(
    String name,
    List<Argument> arguments,
    List<Annotation> annotations,
    String documentation,
    int line)
    implements Declaration {}
