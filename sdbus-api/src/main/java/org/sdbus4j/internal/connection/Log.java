package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.TransportLog;

/** The library's log. The logger is looked up only when needed, since that slows start-up. */
public final class Log {
  private Log() {}

  public static void log(Level level, Settings bus, String event, @Nullable Throwable cause) {
    try {
      TransportLog.log(level, "Bus '" + bus.label() + "': " + event, cause);
    } catch (Throwable e) {
      // Even the text takes memory, and the bus must go on.
    }
  }
}
