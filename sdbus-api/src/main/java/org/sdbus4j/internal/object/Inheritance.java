package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the members that an interface of a foreign type has from those that it extends. */
final class Inheritance {
  private Inheritance() {}

  /** The bindings of an interface and of its parents, nearest first. */
  static List<Binding> lineOf(String name, List<Binding> object) {
    List<Binding> line = new ArrayList<>();
    addNamed(name, object, line);
    if (!line.isEmpty()) {
      for (String parent : line.get(0).members.outline.parents()) {
        addNamed(parent, object, line);
      }
    }
    return line;
  }

  /** The interface that a call names, or the parent of it that declares the method. */
  static @Nullable String declarerOf(ServedCall call, List<Binding> object) {
    String given = call.message().interfaceName();
    String member = call.message().member();
    if (given == null || member == null || !hasParents(object)) {
      return given;
    }
    String byNameOnly = null;
    for (Binding binding : lineOf(given, object)) {
      ServedInterface members = binding.members;
      if (members.signatures(member).contains(call.message().signature())) {
        return members.name;
      }
      if (byNameOnly == null
          && (members.methods.containsKey(member)
              || members.outline.brokenMethods().containsKey(member))) {
        byNameOnly = members.name;
      }
    }
    return byNameOnly == null ? given : byNameOnly;
  }

  private static boolean hasParents(List<Binding> object) {
    for (int i = 0; i < object.size(); i++) {
      if (!object.get(i).members.outline.parents().isEmpty()) {
        return true;
      }
    }
    return false;
  }

  private static void addNamed(String name, List<Binding> object, List<Binding> found) {
    for (Binding binding : object) {
      if (binding.members.name.equals(name)) {
        found.add(binding);
      }
    }
  }
}
