package org.sdbus4j.tools.introspection;

import java.util.List;

/** An object. Its name is an absolute or relative path as written, or empty. */
public record XmlNode(
    String name, List<XmlInterface> interfaces, List<XmlNode> children, int line) {}
