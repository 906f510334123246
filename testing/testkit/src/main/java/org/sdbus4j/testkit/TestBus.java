package org.sdbus4j.testkit;

import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.UnaryOperator;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;

/** A running bus with the connections and processes of one test, which all end when it closes. */
public final class TestBus implements AutoCloseable {
  private static final boolean DESCRIPTORS = !Boolean.getBoolean("sdbus4j.test.jdkSockets");
  private static final Duration USUAL_CALL_TIMEOUT = Duration.ofSeconds(25);

  private final RunningBus running;
  private final Deque<Runnable> endings = new ConcurrentLinkedDeque<>();

  /** Takes over a running bus. */
  public TestBus(RunningBus running) {
    this.running = running;
  }

  /** The bus itself, to kill, restart or give services. */
  public RunningBus running() {
    return running;
  }

  /** The address for the connections under test. */
  public String address() {
    return running.address();
  }

  /** Whether this is a real kdbus bus, with the kernel's limits. */
  public boolean isKernel() {
    return address().startsWith("kernel:");
  }

  /** A new connection with the default settings. */
  public Bus connect() {
    return connect(UnaryOperator.identity());
  }

  /** A new, started connection. The test holds its one reference, and need not drop it. */
  public Bus connect(UnaryOperator<BusBuilder> settings) {
    BusBuilder builder = Bus.builder().address(address()).passDescriptors(DESCRIPTORS);
    if (Await.PATIENCE.compareTo(USUAL_CALL_TIMEOUT) > 0) {
      builder.callTimeout(Await.PATIENCE);
    }
    Bus bus = settings.apply(builder).build();
    endings.push(() -> end(bus));
    bus.start();
    running.introduce(bus);
    return bus;
  }

  /** Starts a process. */
  public Child start(Command command) {
    return killedLater(command.start());
  }

  /** Starts the {@link CPeer} service. */
  public Child startPeer() {
    return killedLater(CPeer.serve(running.classicAddress()));
  }

  @Override
  public void close() {
    try {
      endings.forEach(Runnable::run);
    } finally {
      running.close();
    }
  }

  private Child killedLater(Child child) {
    endings.push(child::kill);
    return child;
  }

  private static void end(Bus bus) {
    try {
      bus.closeUnref();
    } catch (IllegalStateException released) {
      // The test dropped the last reference itself.
    }
  }
}
