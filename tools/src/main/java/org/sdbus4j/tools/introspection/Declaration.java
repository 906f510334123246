package org.sdbus4j.tools.introspection;

import java.util.List;
import java.util.Optional;

/** What an interface, its members and their arguments have in common. */
public sealed interface Declaration
    permits XmlInterface, XmlMethod, XmlSignal, XmlProperty, Argument {
  /** As written, and not checked. Only an argument's can be empty. */
  String name();

  List<Annotation> annotations();

  /** Text with loose DocBook, HTML and gtk-doc markup, which need not be well formed; or empty. */
  String documentation();

  /** The line on which the start tag ends, from 1. */
  int line();

  /** The value of the first annotation with this name. */
  default Optional<String> annotation(String name) {
    return Annotation.find(annotations(), name);
  }
}
