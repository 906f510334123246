package org.sdbus4j.stress.soak;

import java.io.File;
import java.lang.management.ManagementFactory;
import java.util.Objects;

/** What a process has in use. */
record Usage(long heap, int threads, int descriptors) {
  private static final long HEAP_SLACK = 2 << 20;

  /** Pools of the JDK and of Reactor come and go. */
  private static final int THREAD_SLACK = 4;

  private static final int DESCRIPTOR_SLACK = 4;

  /** Descriptors are counted first, since a collection would close forgotten ones. */
  static Usage now() {
    int descriptors = Objects.requireNonNull(new File("/proc/self/fd").list()).length;
    // The serial collector leaves some garbage in place, but for every fourth time.
    long heap = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      ManagementFactory.getMemoryMXBean().gc();
      heap = Math.min(heap, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }
    return new Usage(heap, ManagementFactory.getThreadMXBean().getThreadCount(), descriptors);
  }

  /** Notes a fault for whatever has grown since then. */
  void checkAgainst(Usage warm, Ledger ledger) {
    ledger.check(heap <= warm.heap + HEAP_SLACK, "the heap has grown");
    ledger.check(threads <= warm.threads + THREAD_SLACK, "threads have piled up");
    ledger.check(descriptors <= warm.descriptors + DESCRIPTOR_SLACK, "descriptors have piled up");
  }
}
