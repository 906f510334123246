package org.sdbus4j.internal.support;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.internal.SharedThreads;

/** Starts the library's threads, and recognises virtual ones though it is compiled for Java 17. */
public final class Threads {
  private static final @Nullable MethodHandle IS_VIRTUAL = findIsVirtual();

  private Threads() {}

  /**
   * Makes a platform daemon thread for one bus or server, which must end when that is closed. It
   * has its maker's context class loader, as callbacks expect, but inherits no thread-locals, which
   * could pin a bus.
   */
  public static Thread daemon(String name, Runnable body) {
    Thread thread = new Thread(null, body, name, 0, false);
    thread.setDaemon(true);
    return thread;
  }

  /**
   * Makes a platform daemon thread that serves all buses, and holds no class loader of its maker.
   * It must end when it has no work, or it pins an application that bundles the library.
   */
  public static Thread shared(String name, Runnable body) {
    return SharedThreads.create(name, body);
  }

  public static boolean isVirtual(Thread thread) {
    try {
      return IS_VIRTUAL != null && (boolean) IS_VIRTUAL.invokeExact(thread);
    } catch (Throwable e) {
      throw new LinkageError("Thread.isVirtual failed", e);
    }
  }

  /** The error for a wait that an interrupt ended. The flag is set, for the code further up. */
  public static BusException interrupted(String activity) {
    Thread.currentThread().interrupt();
    return new BusException(Errno.EINTR, "Interrupted while " + activity);
  }

  private static @Nullable MethodHandle findIsVirtual() {
    if (Runtime.version().feature() < 21) {
      return null;
    }
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This JDK lacks Thread.isVirtual", e);
    }
  }
}
