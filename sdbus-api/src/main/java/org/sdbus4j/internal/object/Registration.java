package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.CallHandler;
import org.sdbus4j.Guard;
import org.sdbus4j.Subtree;

/** Something that is registered at a path. Two are equal only if they are the same. */
abstract sealed class Registration {
  volatile boolean active = true;

  /** A plain handler; a fallback also gets the calls below its path. */
  static final class Handler extends Registration {
    final CallHandler handler;
    final boolean fallback;

    Handler(CallHandler handler, boolean fallback) {
      this.handler = handler;
      this.fallback = fallback;
    }
  }

  /** One exported object. */
  static final class Export extends Registration {
    final List<Binding> bindings;

    Export(String path, List<ServedInterface> interfaces, Object target, Guard guard) {
      List<Binding> made = new ArrayList<>();
      for (ServedInterface members : interfaces) {
        made.add(new Binding(this, path, members, target, guard));
      }
      this.bindings = List.copyOf(made);
    }
  }

  /** Objects at and below the path that are found on demand. */
  static final class Found extends Registration {
    final List<ServedInterface> interfaces;
    final Subtree<?> subtree;
    final Guard guard;

    Found(List<ServedInterface> interfaces, Subtree<?> subtree, Guard guard) {
      this.interfaces = interfaces;
      this.subtree = subtree;
      this.guard = guard;
    }
  }

  /** An ObjectManager for all that is below the path. */
  static final class Manager extends Registration {}

  /** Whether this matters to the paths below its own. */
  final boolean reachesDown() {
    return this instanceof Handler handler ? handler.fallback : !(this instanceof Export);
  }
}
