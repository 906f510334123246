package org.sdbus4j.testkit;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

/** Skips tests that need a newer kernel than the one that runs. */
public final class Kernel {
  private Kernel() {}

  /** Skips the test unless sockets give the pidfd of their peer. */
  public static void assumePeerPidfds() {
    String[] version = System.getProperty("os.version", "0.0").split("\\D", -1);
    int major = Integer.parseInt(version[0]);
    assumeTrue(
        major > 6 || (major == 6 && Integer.parseInt(version[1]) >= 5),
        "SO_PEERPIDFD needs Linux 6.5");
  }
}
