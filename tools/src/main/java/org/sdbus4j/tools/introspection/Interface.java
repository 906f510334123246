package org.sdbus4j.tools.introspection;

import java.util.List;

/** An interface, whose members are its methods, signals and properties in document order. */
public record Interface(
    String name,
    List<Declaration> members,
    List<Annotation> annotations,
    String documentation,
    int line)
    implements Declaration {
  public List<Method> methods() {
    return only(Method.class);
  }

  public List<Signal> signals() {
    return only(Signal.class);
  }

  public List<Property> properties() {
    return only(Property.class);
  }

  private <T> List<T> only(Class<T> kind) {
    return members.stream().filter(kind::isInstance).map(kind::cast).toList();
  }
}
