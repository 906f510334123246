package org.sdbus4j.internal.support;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** The log of code that has no bus to name. A failure in it never reaches that code. */
public final class TransportLog {
  private TransportLog() {}

  public static void log(Level level, String text, @Nullable Throwable cause) {
    try {
      System.getLogger("org.sdbus4j").log(level, text, cause);
    } catch (Throwable e) {
      // A handler has thrown or memory is out. There is nowhere to say so, and work must go on.
    }
  }
}
