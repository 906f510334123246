package org.sdbus4j.testkit;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** What sdbus4j logs through {@link System.Logger} until this is closed, kept off the console. */
public final class CapturedLog implements AutoCloseable {
  // Held in a field, since the logging system forgets a logger that nobody refers to.
  private final Logger logger = Logger.getLogger("org.sdbus4j");
  private final boolean usedParentHandlers = logger.getUseParentHandlers();
  private final List<String> entries = new CopyOnWriteArrayList<>();
  private final List<Throwable> thrown = new CopyOnWriteArrayList<>();
  private final Handler handler =
      new Handler() {
        @Override
        public void publish(LogRecord entry) {
          if (entry.getThrown() != null) {
            thrown.add(entry.getThrown());
          }
          String cause = entry.getThrown() == null ? "" : ": " + entry.getThrown();
          entries.add(entry.getLevel() + " " + new SimpleFormatter().formatMessage(entry) + cause);
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
      };

  /** Starts capturing. */
  public CapturedLog() {
    logger.addHandler(handler);
    logger.setUseParentHandlers(false);
  }

  /** Each entry so far, as its level, its message and its exception. */
  public List<String> entries() {
    return List.copyOf(entries);
  }

  /** The exceptions of the entries that have one. */
  public List<Throwable> thrown() {
    return List.copyOf(thrown);
  }

  /** Whether an entry holds {@code text}. */
  public boolean contains(String text) {
    return entries.stream().anyMatch(entry -> entry.contains(text));
  }

  /** Waits for an entry that holds {@code text}. */
  public void await(String text) {
    Await.until("the log holds '" + text + "'", () -> contains(text));
  }

  @Override
  public void close() {
    logger.removeHandler(handler);
    logger.setUseParentHandlers(usedParentHandlers);
  }
}
