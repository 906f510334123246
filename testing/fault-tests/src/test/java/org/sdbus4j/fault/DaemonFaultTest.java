package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.SIGNALS;
import static org.sdbus4j.fault.Steps.assertFails;
import static org.sdbus4j.fault.Steps.echo;
import static org.sdbus4j.fault.Steps.inThread;
import static org.sdbus4j.fault.Steps.listen;
import static org.sdbus4j.fault.Steps.serveEcho;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** Interrupts, sudden exits and restarts, on real buses. */
class DaemonFaultTest {
  private static final int FILLER = 64 * 1024;

  /** Emits signals once told to, closes its bus in one of two ways, and exits at once. */
  static final class LastWords {
    public static void main(String[] arguments) throws IOException {
      Bus bus = Bus.builder().address(arguments[0]).writeQueueLimit(Long.MAX_VALUE).connect();
      System.out.println("connected");
      System.in.read();
      for (int i = 0; i < Integer.parseInt(arguments[2]); i++) {
        bus.emitSignal(PATH, INTERFACE, "Tick", "iay", i, new byte[FILLER]);
      }
      System.out.println("closing");
      if (arguments[1].equals("unref")) {
        bus.unref();
      } else {
        bus.ref().flushCloseUnref();
      }
      System.exit(0);
    }
  }

  /** Prints how a call and a stream end when the bus goes, and then uses the next default bus. */
  static final class Survivor {
    public static void main(String[] arguments) throws IOException {
      Bus bus = Bus.defaultUser();
      Future<Message> stream = bus.signals(SIGNALS).next().toFuture();
      Message call = Message.methodCall(arguments[0], PATH, INTERFACE, "Wait").build();
      Future<Message> pending = bus.callAsync(call, Duration.ofHours(1));
      printErrno(() -> bus.call(call, Duration.ofHours(1)));
      printErrno(() -> Await.result(pending));
      printErrno(() -> Await.result(stream));
      printErrno(() -> bus.emitSignal(PATH, INTERFACE, "Tick"));
      System.in.read();
      try (Bus next = Bus.defaultUser()) {
        next.emitSignal(PATH, INTERFACE, "Tick", "i", 1);
      }
    }

    private static void printErrno(ThrowingCallable action) {
      System.out.println(((BusException) catchThrowable(action)).errno());
    }
  }

  private static PrivateBus start(String kind) {
    return kind.equals("broker") ? PrivateBus.builder().broker().start() : PrivateBus.start();
  }

  /** 400 signals overfill the socket. Two fit in it, and outlive their sender there. */
  @ParameterizedTest
  @CsvSource({
    "daemon, unref, 400, false",
    "broker, flushCloseUnref, 400, false",
    "daemon, flushCloseUnref, 2, true",
    "broker, unref, 2, true"
  })
  void whatWasSentBeforeExitReachesABusThatWasStopped(
      String kind, String way, int count, boolean stoppedUntilExit) {
    PrivateBus daemon = start(kind);
    try (TestBus buses = new TestBus(daemon)) {
      BlockingQueue<Message> signals = listen(buses.connect());
      Child sender = buses.start(Command.java(LastWords.class, buses.address(), way, "" + count));
      assertThat(sender.readLine()).isEqualTo("connected");
      daemon.process().stop();
      sender.writeLine("go");
      assertThat(sender.readLine()).isEqualTo("closing");
      if (stoppedUntilExit) {
        sender.awaitExit();
      }
      daemon.process().resume();
      for (int i = 0; i < count; i++) {
        assertThat(Await.next(signals).reader().readInt()).isEqualTo(i);
      }
      assertThat(sender.awaitExit()).isZero();
    }
  }

  @Test
  void restartFailsAllThatWaitsAndTheNextDefaultBusIsLive() {
    try (TestBus buses = new TestBus(PrivateBus.start())) {
      Bus service = buses.connect();
      BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();
      service.addObject(PATH, calls::add).setFloating(true);
      Child client =
          buses.start(
              Command.java(Survivor.class, service.uniqueName())
                  .env("DBUS_SESSION_BUS_ADDRESS", buses.address()));
      Await.next(calls);
      Await.next(calls);
      buses.running().restart();
      assertThat(Stream.generate(client::readLine).limit(4)).containsOnly("" + Errno.ECONNRESET);
      BlockingQueue<Message> signals = listen(buses.connect());
      client.writeLine("go");
      assertThat(Await.next(signals).reader().readInt()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @CsvSource({"daemon, 16", "broker, 253"})
  void busTakesAsManyDescriptorsAsTheLibraryAllows(String kind, int most) throws IOException {
    List<UnixFd> many = new ArrayList<>();
    try (TestBus buses = new TestBus(start(kind))) {
      Bus bus = buses.connect();
      BlockingQueue<Message> signals = listen(bus);
      while (many.size() <= most) {
        many.add(UnixFd.memfd("one of many"));
      }
      assertFails(
          Errno.E2BIG, "" + most, () -> bus.emitSignal(PATH, INTERFACE, "Gift", "ah", many));
      bus.emitSignal(PATH, INTERFACE, "Gift", "ah", many.subList(0, most));
      many.addAll(Await.next(signals).descriptors());
      assertThat(many).hasSize(2 * most + 1);
    } finally {
      many.forEach(UnixFd::close);
    }
  }

  @Test
  @ExtendWith(BusExtension.class)
  void callersInterruptedAtAnyMomentSpareTheOthers(Bus bus, Bus service) {
    serveEcho(service);
    String name = service.uniqueName();
    AtomicBoolean over = new AtomicBoolean();
    AtomicInteger interrupted = new AtomicInteger();
    Callable<Boolean> victim =
        () -> {
          byte[] large = new byte[150_000];
          while (!over.get()) {
            try {
              bus.call(name, PATH, INTERFACE, "Echo", "ay", large);
            } catch (BusException e) {
              assertThat(e.errno()).as("%s", e).isEqualTo(Errno.EINTR);
              assertThat(Thread.interrupted()).isTrue();
              interrupted.incrementAndGet();
            }
          }
          return true;
        };
    List<Steps.Task<Boolean>> victims = List.of(inThread(victim), inThread(victim));
    try {
      for (int i = 0; interrupted.get() < 100 && !victims.get(i % 2).future().isDone(); i++) {
        victims.get(i % 2).thread().interrupt();
        assertThat(echo(bus, name, i)).isEqualTo(i);
      }
    } finally {
      over.set(true);
    }
    victims.forEach(Steps.Task::result);
  }
}
