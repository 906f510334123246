package org.sdbus4j.stress.soak;

import static org.sdbus4j.stress.soak.SharedService.NAME;
import static org.sdbus4j.stress.soak.SharedService.PATH;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.CProgram;
import org.sdbus4j.testkit.Command;

/** The kinds of careless client. Each step is one more slip on the same connection. */
enum CarelessClient {
  FLOODS_WITH_LARGE_CALLS,
  FLOODS_WITH_SMALL_CALLS,
  FLOODS_WITH_SIGNALS,
  SENDS_A_HUGE_CALL,
  SENDS_HUGE_NAMES,
  SENDS_DESCRIPTORS_THAT_NO_ARGUMENT_NAMES,
  SENDS_DESCRIPTORS_IN_IGNORED_OPTIONS,
  LEAVES_LONG_POLLS_BEHIND,
  HANGS_AS_A_SERVICE;

  private static final int BUS_HUNG_UP = 3;
  private static final byte[] LARGE = new byte[64 << 10];
  private static final String LONG_TEXT = "x".repeat(64 << 10);

  /**
   * Connects, misbehaves until then, and leaves without a word. Returns the number of steps.
   *
   * <p>dbus-broker holds no sender back, and floods at full speed grow its queue until the quota
   * ends the run, even for a service that only discards bytes. So on that bus a flood pauses for a
   * millisecond after each large message, or after 8 small ones. That is still about ten to eighty
   * times the calls that the service can serve.
   */
  long visit(String address, boolean onBroker, long end) {
    long steps = 0;
    Bus bus =
        Bus.builder()
            .address(address)
            .manualDispatch()
            .callTimeout(Duration.ofSeconds(2))
            .connect();
    try (UnixFd file = UnixFd.memfd("stray")) {
      for (; System.nanoTime() < end && bus.isOpen(); steps++) {
        if (onBroker && (this == FLOODS_WITH_LARGE_CALLS || steps % 8 == 0)) {
          pause(1);
        }
        try {
          step(bus, address, file, steps);
        } catch (BusException refused) {
          // Its own calls are what it may lose.
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      bus.closeUnref();
    }
    return steps;
  }

  private void step(Bus bus, String address, UnixFd file, long step) {
    switch (this) {
      case FLOODS_WITH_LARGE_CALLS -> bus.send(oneWay("Work").arguments("ay", LARGE).build());
      case FLOODS_WITH_SMALL_CALLS -> bus.send(oneWay("Work").arguments("ay", new byte[1]).build());
      case FLOODS_WITH_SIGNALS ->
          bus.send(
              Message.signal(PATH, NAME, "Noise")
                  .destination(NAME)
                  .arguments("ay", new byte[1000])
                  .build());
      case SENDS_A_HUGE_CALL -> {
        pause(1000);
        bus.call(NAME, PATH, NAME, "Work", "ay", new byte[60 << 20]);
      }
      case SENDS_HUGE_NAMES -> {
        pause(20);
        String path = step % 2 == 0 ? PATH : "/a".repeat(100_000);
        bus.call(
            NAME, path, "org.freedesktop.DBus.Properties", "Get", "ss", NAME, "\n".repeat(1 << 20));
      }
      case SENDS_DESCRIPTORS_THAT_NO_ARGUMENT_NAMES -> {
        String socket = address.substring("unix:path=".length());
        Command.Result result =
            Command.of(CProgram.compiled("stray-descriptors").toString(), socket, NAME, PATH, "200")
                .run();
        if (result.exitCode() != 0 && result.exitCode() != BUS_HUNG_UP) {
          throw new IllegalStateException("The client did not get on the bus: " + result);
        }
      }
      case SENDS_DESCRIPTORS_IN_IGNORED_OPTIONS ->
          bus.call(NAME, PATH, NAME, "Configure", "a{sv}", Map.of("log", Variant.of("h", file)));
      case LEAVES_LONG_POLLS_BEHIND -> {
        pause(1);
        bus.send(oneWay("AwaitEvent").arguments("s", LONG_TEXT).build());
      }
      case HANGS_AS_A_SERVICE -> {
        if (step == 0) {
          bus.call(NAME, PATH, NAME, "Follow", "i", 100);
        }
        pause(100);
      }
    }
  }

  private static Message.Builder oneWay(String member) {
    return Message.methodCall(NAME, PATH, NAME, member).flags(MessageFlag.NO_REPLY);
  }

  private static void pause(long millis) {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(millis));
  }
}
