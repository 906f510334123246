package org.sdbus4j.tools.introspection;

import java.util.List;

/**
 * An object, whose name may be empty.
 *
 * @param notes in a document's root, a line for each kind of element that was skipped
 * @param types in a document's root, the types that the whole document defines
 */
public record XmlNode(
    String name,
    List<XmlInterface> interfaces,
    List<XmlNode> children,
    int line,
    List<String> notes,
    List<TypeDefinition> types) {}
