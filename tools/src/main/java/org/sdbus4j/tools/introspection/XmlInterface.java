package org.sdbus4j.tools.introspection;

import java.util.List;

/** An interface, whose members are its methods, signals and properties in document order. */
public record XmlInterface(
    String name,
    List<Declaration> members,
    List<Annotation> annotations,
    String documentation,
    int line)
    implements Declaration {
  public List<XmlMethod> methods() {
    return only(XmlMethod.class);
  }

  public List<XmlSignal> signals() {
    return only(XmlSignal.class);
  }

  public List<XmlProperty> properties() {
    return only(XmlProperty.class);
  }

  private <T> List<T> only(Class<T> kind) {
    return members.stream().filter(kind::isInstance).map(kind::cast).toList();
  }
}
