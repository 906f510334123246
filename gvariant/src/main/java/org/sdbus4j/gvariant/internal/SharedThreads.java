package org.sdbus4j.gvariant.internal;

import java.security.AccessController;
import java.security.PrivilegedAction;

/**
 * Makes the threads that serve every user of the library.
 *
 * <p>A new thread usually keeps its maker's class loader in four ways: as its context loader, in
 * inherited thread-locals, through its group, and before JDK 24 through the protection domains on
 * the maker's stack. These threads keep none. The code that one runs still holds the library's own
 * loader, so it must end when it has no work.
 */
public final class SharedThreads {
  private SharedThreads() {}

  /** A platform daemon thread that is not started yet. */
  @SuppressWarnings("removal") // Not reached on the JDKs that may remove it.
  public static Thread create(String name, Runnable body) {
    return Runtime.version().feature() >= 24
        ? inRootGroup(name, body)
        : AccessController.doPrivileged((PrivilegedAction<Thread>) () -> inRootGroup(name, body));
  }

  private static Thread inRootGroup(String name, Runnable body) {
    ThreadGroup group = Thread.currentThread().getThreadGroup();
    while (group.getParent() != null) {
      group = group.getParent();
    }
    Thread thread = new Thread(group, body, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    return thread;
  }
}
