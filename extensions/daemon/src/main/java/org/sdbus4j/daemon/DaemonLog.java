package org.sdbus4j.daemon;

import java.lang.System.Logger.Level;

/** The warnings of a daemon. Logging is slow to start, so it loads only with the first one. */
final class DaemonLog {
  private DaemonLog() {}

  static void warn(String text) {
    System.getLogger("org.sdbus4j.daemon").log(Level.WARNING, text);
  }
}
