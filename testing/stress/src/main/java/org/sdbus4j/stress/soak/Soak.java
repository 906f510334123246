package org.sdbus4j.stress.soak;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.sdbus4j.Bus;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** Runs 16 workers on one bus in ten rounds, and compares what is in use between the rounds. */
public final class Soak {
  private static final int THREADS = 16;
  private static final int ROUNDS = 10;

  private final Ledger ledger = new Ledger();
  private final Random random;

  private Soak(long seed) {
    random = new Random(seed);
  }

  /** Takes {@code dbus1} or {@code kdbus}, the seconds to run, and a seed. */
  public static void main(String[] args) throws InterruptedException {
    Soak soak = new Soak(Long.parseLong(args[2]));
    long nanos = TimeUnit.SECONDS.toNanos(Long.parseLong(args[1]));
    if (args[0].equals("kdbus")) {
      try (EmbeddedBus embedded = EmbeddedBus.start()) {
        soak.run(embedded.address(), embedded.classicAddress(), nanos);
      }
    } else {
      try (PrivateBus daemon = PrivateBus.start()) {
        soak.run(daemon.address(), daemon.address(), nanos);
      }
    }
    soak.ledger.reportAndExit(args[0]);
  }

  private void run(String address, String classicAddress, long nanos) throws InterruptedException {
    try (Bus server = Bus.connect(address);
        Bus bus = Bus.connect(address)) {
      server.export(Service.PATH, Service.class, new Service.Steady()).setFloating(true);
      server.requestName(Service.NAME);
      Service service = bus.proxy(Service.class, Service.NAME, Service.PATH);
      Worker.Run all = new Worker.Run(ledger);
      service.tick().subscribe(all, ledger.faults::add);

      List<Usage> usages = new ArrayList<>();
      for (int i = 0; i < ROUNDS && ledger.faults.isEmpty(); i++) {
        round(bus, new Victims(classicAddress), System.nanoTime() + nanos / ROUNDS);
        long last = service.burst(1);
        Await.until(
            "all has ended",
            () -> (ledger.open() == 0 && all.last == last) || !ledger.faults.isEmpty());
        usages.add(Usage.now());
        System.out.println("Round " + (i + 1) + ": " + usages.get(i));
      }
      if (ledger.faults.isEmpty()) {
        usages.get(ROUNDS - 1).checkAgainst(usages.get(1), ledger);
      }
    }
  }

  private void round(Bus bus, Victims victims, long end) throws InterruptedException {
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      Worker worker = new Worker(bus, ledger, random.nextLong());
      threads.add(new Thread(() -> work(worker, end)));
    }
    threads.forEach(Thread::start);
    while (System.nanoTime() < end && ledger.faults.isEmpty()) {
      if (victims.strike(random)) {
        ledger.count("peer process killed");
      }
      Thread.sleep(random.nextInt(100));
    }
    for (Thread thread : threads) {
      thread.join(TimeUnit.MINUTES.toMillis(2));
      ledger.check(!thread.isAlive(), "a worker hangs");
    }
    victims.killAll();
  }

  private void work(Worker worker, long end) {
    try {
      while (System.nanoTime() < end && ledger.faults.isEmpty()) {
        worker.step();
      }
    } catch (Throwable e) {
      ledger.faults.add(e);
    }
  }
}
