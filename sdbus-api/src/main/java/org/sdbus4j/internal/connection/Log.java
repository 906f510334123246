package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** The library's log. The logger is looked up only when needed, since that slows start-up. */
public final class Log {
  private Log() {}

  public static void log(Level level, Settings bus, String event, @Nullable Throwable cause) {
    try {
      System.getLogger("org.sdbus4j").log(level, "Bus '" + bus.label() + "': " + event, cause);
    } catch (Throwable e) {
      // A handler has thrown or memory is out. There is nowhere to say so, and the bus must go on.
    }
  }
}
