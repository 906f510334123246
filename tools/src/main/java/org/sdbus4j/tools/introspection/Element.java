package org.sdbus4j.tools.introspection;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * An element of the introspection format, not yet interpreted.
 *
 * @param comment the comment just before it, or empty
 * @param markup the contents of its documentation elements
 */
record Element(
    String tag,
    Map<String, String> attributes,
    String comment,
    int line,
    List<Element> children,
    StringBuilder markup) {
  Element(String tag, Map<String, String> attributes, String comment, int line) {
    this(tag, attributes, comment, line, new ArrayList<>(), new StringBuilder());
  }

  String attribute(String name) {
    return attributes.getOrDefault(name, "").strip();
  }

  List<Element> children(String childTag) {
    return children.stream().filter(child -> child.tag.equals(childTag)).toList();
  }
}
