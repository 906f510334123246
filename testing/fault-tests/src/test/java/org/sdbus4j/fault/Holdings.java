package org.sdbus4j.fault;

import java.io.File;
import java.lang.management.ManagementFactory;
import org.sdbus4j.testkit.Await;

/** How many descriptors and threads this process has. */
record Holdings(int descriptors, int threads) {
  static Holdings now() {
    return new Holdings(
        new File("/proc/self/fd").list().length,
        ManagementFactory.getThreadMXBean().getThreadCount());
  }

  /** Waits until the process holds no more than this. */
  void awaitReturn() {
    Await.until(
        "no more is held than " + this + "; at first it was " + now(),
        () -> now().descriptors <= descriptors && now().threads <= threads);
  }
}
