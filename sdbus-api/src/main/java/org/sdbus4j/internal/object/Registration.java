package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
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

  /** Objects with typed interfaces, and how they are served. */
  abstract static sealed class Typed extends Registration {
    final Guard guard;
    final @Nullable Executor executor;

    /** Null unless the type is foreign. */
    final @Nullable ExportIndex index;

    Typed(Guard guard, @Nullable Executor executor, @Nullable ExportIndex index) {
      this.index = index;
      this.guard = guard;
      this.executor = executor;
    }
  }

  /** One exported object. */
  static final class Export extends Typed {
    final Object target;
    final List<Binding> bindings;

    Export(
        String path,
        List<ServedInterface> interfaces,
        Object target,
        Guard guard,
        @Nullable Executor executor,
        @Nullable ExportIndex index) {
      super(guard, executor, index);
      this.target = target;
      List<Binding> made = new ArrayList<>();
      for (ServedInterface members : interfaces) {
        made.add(new Binding(this, path, members, target));
      }
      this.bindings = List.copyOf(made);
    }
  }

  /** Objects at and below the path that are found on demand. */
  static final class Found extends Typed {
    final List<ServedInterface> interfaces;
    final Subtree<?> subtree;

    Found(
        List<ServedInterface> interfaces,
        Subtree<?> subtree,
        Guard guard,
        @Nullable Executor executor,
        @Nullable ExportIndex index) {
      super(guard, executor, index);
      this.interfaces = interfaces;
      this.subtree = subtree;
    }
  }

  /** An ObjectManager for all that is below the path. */
  static final class Manager extends Registration {}

  /** Whether this matters to the paths below its own. */
  final boolean reachesDown() {
    return this instanceof Handler handler ? handler.fallback : !(this instanceof Export);
  }
}
