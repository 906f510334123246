package org.sdbus4j.tools.introspection;

import java.util.List;

/** A property. Its type is as written, and not checked. */
public record XmlProperty(
    String name,
    String type,
    boolean readable,
    boolean writable,
    List<Annotation> annotations,
    String documentation,
    int line)
    implements Declaration {}
