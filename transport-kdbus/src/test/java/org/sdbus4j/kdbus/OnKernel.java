package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.linux.internal.DeviceFile;
import org.sdbus4j.testkit.Await;

/** A bus of its own for each test, on the kdbusfs that {@code sdbus4j.test.kdbus} names. */
abstract class OnKernel {
  static final String NAME = "org.example.Service";
  static final String IFACE = "org.example.Test";
  static final String DRIVER = "org.freedesktop.DBus";
  private static final AtomicInteger BUSES = new AtomicInteger();

  final Path mount = mount();
  final long uid = DeviceFile.realUser();
  final String busName =
      uid + "-test" + ProcessHandle.current().pid() + "x" + BUSES.incrementAndGet();
  final KdbusBus kdbus = KdbusBus.create(mount, busName, FileAccess.USER);

  /** The calls of {@code Hang}, which nobody answers unless the test does. */
  final BlockingQueue<IncomingCall> hanging = new LinkedBlockingQueue<>();

  private final List<Bus> buses = new ArrayList<>();

  private static Path mount() {
    String mount = System.getProperty("sdbus4j.test.kdbus", "");
    assumeTrue(!mount.isEmpty(), "sdbus4j.test.kdbus names no kdbusfs");
    return Path.of(mount);
  }

  @AfterEach
  void closeAll() {
    buses.forEach(Bus::close);
    kdbus.close();
  }

  /** A connection whose blocking calls wait in SEND. The contract suite has the default wait. */
  Bus connect() {
    return connect(Bus.builder().address(kdbus.address() + ",wait=kernel"));
  }

  Bus connect(BusBuilder builder) {
    Bus bus = builder.connect();
    buses.add(bus);
    return bus;
  }

  /** A connection that reads nothing until the test lets it. */
  Bus connectManual() {
    return connect(Bus.builder().address(kdbus.address()).manualDispatch());
  }

  /** Takes the name, and echoes each call but {@code Hang}. */
  Bus serve(Bus bus) {
    bus.addObject(
            "/",
            call -> {
              if ("Hang".equals(call.message().member())) {
                hanging.add(call);
              } else {
                call.reply(call.message().body());
              }
              return true;
            })
        .setFloating(true);
    bus.requestName(NAME);
    return bus;
  }

  static Message echo(Bus bus, String signature, Object... arguments) {
    return bus.call(NAME, "/", IFACE, "Echo", signature, arguments);
  }

  static Message askBus(Bus bus, String member, String signature, Object... arguments) {
    return bus.call(DRIVER, "/org/freedesktop/DBus", null, member, signature, arguments);
  }

  static BlockingQueue<Message> listen(Bus bus, String rule) {
    BlockingQueue<Message> queue = new LinkedBlockingQueue<>();
    bus.addMatch(MatchRule.parse(rule), queue::add).setFloating(true);
    return queue;
  }

  static void processUntil(Bus manual, String description, BooleanSupplier condition) {
    Await.until(
        description,
        () -> {
          while (manual.process()) {}
          return condition.getAsBoolean();
        });
  }

  static void assertFails(String errorName, Runnable action) {
    assertThatThrownBy(action::run)
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errorName()).isEqualTo(errorName));
  }
}
