package org.sdbus4j.internal.connection;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.message.BusMessage;

/** A started connection whose other end is the test. */
abstract class OnScriptedTransport implements Connection.Receiver {
  final ScriptedTransport transport = new ScriptedTransport();
  final Connection connection = new Connection(ScriptedTransport.settings(), this);

  /** What callbacks saw, in their order. */
  final List<String> events = new CopyOnWriteArrayList<>();

  @BeforeEach
  void start() {
    connection.start(transport);
  }

  @AfterEach
  void close() {
    connection.close(false);
  }

  @Override
  public boolean listens() {
    return true;
  }

  @Override
  public void deliver(BusMessage message) {
    events.add(message.type().toString());
  }

  @Override
  public void missed(long sequence, BusException cause) {
    events.add("missed");
  }

  @Override
  public void dropped(BusMessage message, Supplier<BusException> cause) {
    events.add("dropped");
  }

  @Override
  public void ended(BusException loss) {
    events.add("ended");
  }

  /** Waits for the callbacks that are queued now. */
  void runCallbacks() {
    AtomicBoolean reached = new AtomicBoolean();
    connection.execute(() -> reached.set(true));
    ScriptedTransport.until(reached::get);
  }
}
