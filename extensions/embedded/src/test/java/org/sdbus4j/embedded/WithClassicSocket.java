package org.sdbus4j.embedded;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.sdbus4j.Bus;
import org.sdbus4j.Credentials;
import org.sdbus4j.Guard;
import org.sdbus4j.gvariant.UnixFd;

/** Gives each test a bus, and ends all that the test has kept. */
abstract class WithClassicSocket {
  static final String NAME = "org.example.Echo";
  static final String PATH = "/org/example/Echo";
  static final String DRIVER = "org.freedesktop.DBus";

  final BlockingQueue<Credentials> callers = new LinkedBlockingQueue<>();
  EmbeddedBus embedded = EmbeddedBus.start();
  private final Deque<AutoCloseable> kept = new ArrayDeque<>();

  @AfterEach
  void closeAll() throws Exception {
    while (!kept.isEmpty()) {
      kept.pop().close();
    }
    embedded.close();
  }

  <T extends AutoCloseable> T keep(T resource) {
    kept.push(resource);
    return resource;
  }

  void restart(EmbeddedBus.Builder settings) {
    embedded.close();
    embedded = settings.start();
  }

  /** Starts a kdbus peer that gives every call its arguments back, and notes the caller. */
  Bus serveEcho() {
    return serveEcho(embedded.address());
  }

  Bus serveEcho(String address) {
    Bus bus = keep(Bus.builder().address(address).defaultGuard(Guard.everyone()).connect());
    keep(
        bus.addObject(
            PATH,
            call -> {
              if (!"Echo".equals(call.message().member())) {
                return false;
              }
              callers.add(call.credentials());
              call.reply(call.message().body());
              call.message().descriptors().forEach(UnixFd::close);
              return true;
            }));
    bus.requestName(NAME);
    return bus;
  }
}
