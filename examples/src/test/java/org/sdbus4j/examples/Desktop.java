package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.sdbus4j.Bus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.testkit.Tools;
import reactor.core.publisher.Flux;

/** A private bus that stands in for both the user bus and the system bus of all that it starts. */
final class Desktop implements AutoCloseable {
  /** Looked for once, since that takes as long as starting a mock. */
  private static String python;

  private final TestBus daemon = new TestBus(PrivateBus.start());
  private final Bus bus = daemon.connect();

  /** The test's own connection. */
  Bus bus() {
    return bus;
  }

  Child start(Class<?> main) {
    return start(Command.java(main));
  }

  /** Starts a program, and returns once it owns the name. */
  Child serve(Class<?> main, String name) {
    return awaitName(start(main), name);
  }

  /** Starts a template of python3-dbusmock, and returns once it owns the name. */
  Child mock(String template, String name) {
    if (python == null) {
      python = Tools.requirePythonModule("dbusmock", "python3-dbusmock").toString();
    }
    return awaitName(start(Command.of(python, "-u", "-m", "dbusmock", "-t", template)), name);
  }

  void killBus() {
    daemon.running().kill();
  }

  @Override
  public void close() {
    daemon.close();
  }

  /** Subscribes, and queues each element; a failure is queued too, for the assertion to show. */
  static BlockingQueue<Object> follow(Flux<?> stream) {
    BlockingQueue<Object> seen = new LinkedBlockingQueue<>();
    stream.subscribe(seen::add, seen::add);
    return seen;
  }

  Child start(Command command) {
    return daemon.start(
        command
            .env("DBUS_SESSION_BUS_ADDRESS", daemon.address())
            .env("DBUS_SYSTEM_BUS_ADDRESS", daemon.address()));
  }

  private Child awaitName(Child service, String name) {
    Await.until(
        name + " has an owner", () -> !service.isAlive() || bus.nameOwner(name).isPresent());
    assertThat(service.isAlive()).as("%s", service).isTrue();
    return service;
  }
}
