package org.sdbus4j.internal.connection;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** The log of events that a peer can cause at will. It takes only so many warnings and errors. */
public final class LimitedLog {
  private static final int LINES = 50;
  private static final long INTERVAL = 60_000_000_000L;

  private long intervalEnd = System.nanoTime();
  private int lines;

  public void log(Level level, Settings bus, String event, @Nullable Throwable cause) {
    int line = level.getSeverity() < Level.WARNING.getSeverity() ? 0 : count();
    if (line < LINES) {
      Log.log(level, bus, event, cause);
    } else if (line == LINES) {
      Log.log(level, bus, event + ". More of these are left out for up to a minute", cause);
    }
  }

  private synchronized int count() {
    if (Deadline.remaining(intervalEnd) <= 0) {
      intervalEnd = Deadline.after(INTERVAL);
      lines = 0;
    }
    lines = Math.min(lines + 1, LINES + 1);
    return lines;
  }
}
