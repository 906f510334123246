package org.sdbus4j.tools.introspection;

import java.util.List;

/** A method, with the arguments of its call and of its reply. */
public record XmlMethod(
    String name,
    List<Argument> in,
    List<Argument> out,
    List<Annotation> annotations,
    String documentation,
    int line)
    implements Declaration {}
