package org.sdbus4j.tools.generate;

import java.util.Set;
import java.util.TreeSet;

/** Hands out each name once. It ignores case, as the file systems that hold classes may. */
final class Scope {
  private final Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

  Scope(Set<String> reserved, Set<String> alsoReserved) {
    taken.addAll(reserved);
    taken.addAll(alsoReserved);
  }

  boolean has(String name) {
    return taken.contains(name);
  }

  /** Takes the first candidate that is free, or else the last one with a number. */
  String claim(String... candidates) {
    for (String candidate : candidates) {
      if (taken.add(candidate)) {
        return candidate;
      }
    }
    for (int number = 2; ; number++) {
      String numbered = candidates[candidates.length - 1] + number;
      if (taken.add(numbered)) {
        return numbered;
      }
    }
  }
}
