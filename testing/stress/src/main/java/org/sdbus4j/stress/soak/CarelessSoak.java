package org.sdbus4j.stress.soak;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import reactor.core.publisher.Flux;

/**
 * Runs a service with a 64 MB heap and 1,024 descriptors, under a careless client of each kind and
 * some that behave. No call of those may fail, and the service must not grow from round to round.
 */
public final class CarelessSoak {
  private static final int ROUNDS = 10;
  private static final int GOOD_CLIENTS = 3;
  private static final int UNOPENED_DESCRIPTORS = 256;

  /** The bytes that dbus-daemon queues for a connection of a system bus. */
  private static final long DAEMON_QUEUE = 127 << 20;

  private final Ledger ledger = new Ledger();
  private final AtomicLong slowest = new AtomicLong();
  private final Random random;
  private final String address;
  private final boolean onBroker;

  private CarelessSoak(String address, boolean onBroker, long seed) {
    this.address = address;
    this.onBroker = onBroker;
    this.random = new Random(seed);
  }

  /** Takes {@code daemon} or {@code broker}, the seconds to run, and a seed. */
  public static void main(String[] args) throws InterruptedException {
    boolean onBroker = args[0].equals("broker");
    PrivateBus.Builder kind =
        onBroker
            ? PrivateBus.builder().broker()
            : PrivateBus.builder()
                .systemLimits()
                .limit("max_incoming_bytes", DAEMON_QUEUE)
                .limit("max_outgoing_bytes", DAEMON_QUEUE)
                // As on a session bus. Two careless senders pass a system bus's 64 while one large
                // call is on its way.
                .limit("max_outgoing_unix_fds", 250_000_000);
    CarelessSoak soak;
    try (PrivateBus bus = kind.start();
        Child service =
            Command.java(List.of("-Xmx64m"), SharedService.Daemon.class, bus.address())
                .under("prlimit", "--nofile=1024")
                .start()) {
      service.readLine();
      soak = new CarelessSoak(bus.address(), onBroker, Long.parseLong(args[2]));
      try {
        soak.run(TimeUnit.SECONDS.toNanos(Long.parseLong(args[1])));
      } catch (BusException e) {
        soak.ledger.faults.add(e);
      }
      String log = service.errors();
      soak.ledger.check(service.isAlive(), "the service has ended");
      soak.ledger.check(!log.contains("OutOfMemoryError"), "the service ran out of memory");
      System.out.println("The service logged " + log.length() + " characters, starting with:");
      log.lines().limit(10).forEach(System.out::println);
    }
    System.out.println("The slowest good call took " + soak.slowest.get() / 1_000_000 + " ms");
    soak.ledger.reportAndExit("careless clients on the " + args[0]);
  }

  private void run(long nanos) throws InterruptedException {
    List<Usage> usages = new ArrayList<>();
    for (int i = 0; i < ROUNDS; i++) {
      long end = System.nanoTime() + nanos / ROUNDS;
      List<Thread> threads = new ArrayList<>();
      for (CarelessClient kind : CarelessClient.values()) {
        Random own = new Random(random.nextLong());
        threads.add(repeat(end, () -> misbehave(kind, own, end)));
      }
      for (int client = 0; client < GOOD_CLIENTS; client++) {
        threads.add(repeat(end, this::behave));
      }
      for (Thread thread : threads) {
        thread.join();
      }
      try (Bus bus = Bus.connect(address)) {
        SharedService service = proxy(bus);
        // The calls that flooders have left behind would take minutes.
        long worked;
        do {
          worked = service.hurry(true);
          Thread.sleep(500);
        } while (service.hurry(true) > worked);
        // Descriptors in variants that nobody has opened wait, up to their limit, for a collection.
        int uncollected = service.usage().descriptors();
        Thread.sleep(200);
        usages.add(service.usage());
        ledger.check(
            uncollected <= usages.get(i).descriptors() + UNOPENED_DESCRIPTORS,
            "descriptors were left to the collector: " + uncollected);
        service.hurry(false);
      }
      System.out.println(
          "Round " + (i + 1) + ": " + usages.get(i) + ", " + ledger.faults.size() + " faults");
    }
    usages.get(ROUNDS - 1).checkAgainst(usages.get(1), ledger);
  }

  private void misbehave(CarelessClient kind, Random own, long end) {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(own.nextInt(2000)));
    long stay = TimeUnit.MILLISECONDS.toNanos(500 + own.nextInt(3000));
    ledger.count(
        "steps of a client that " + kind.name().toLowerCase(Locale.ROOT).replace('_', ' '),
        kind.visit(address, onBroker, Math.min(end, System.nanoTime() + stay)));
  }

  /** A new connection each time, so that the service has to look its caller up. */
  private void behave() {
    try (Bus bus = Bus.connect(address);
        Slot gauge = bus.export("/gauge0", SharedService.Gauge.class, () -> Flux.just(7));
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      SharedService service = proxy(bus);
      good(
          "Register",
          () -> {
            service.register();
            return true;
          });
      good("Echo", () -> service.echo("hello").equals("hello"));
      good("ReadBack", () -> Objects.equals(service.readBack().block(), 7));
      good(
          "WriteTo",
          () -> {
            service.writeTo(pipe.sink());
            return pipe.source().channel().read(ByteBuffer.allocate(1)) == 1;
          });
    } catch (IOException e) {
      ledger.faults.add(e);
    }
    LockSupport.parkNanos(20_000_000);
  }

  private void good(String method, Callable<Boolean> call) {
    long start = System.nanoTime();
    try {
      ledger.check(call.call(), method + " gave a wrong result");
      ledger.count("good calls answered");
    } catch (Exception e) {
      ledger.faults.add(new AssertionError(method + " failed: " + e, e));
    }
    slowest.accumulateAndGet(System.nanoTime() - start, Math::max);
  }

  private Thread repeat(long end, Runnable step) {
    Thread thread =
        new Thread(
            () -> {
              while (System.nanoTime() < end) {
                step.run();
              }
            });
    thread.setUncaughtExceptionHandler((self, failure) -> ledger.faults.add(failure));
    thread.start();
    return thread;
  }

  private static SharedService proxy(Bus bus) {
    return bus.proxy(SharedService.class, SharedService.NAME, SharedService.PATH);
  }
}
