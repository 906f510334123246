package org.sdbus4j.tools.introspection;

import java.util.List;

/** An object. Its name is an absolute or relative path as written, or empty. */
public record Node(String name, List<Interface> interfaces, List<Node> children, int line) {}
