package org.sdbus4j.benchmarks;

import java.util.List;
import java.util.Map;
import org.sdbus4j.benchmarks.Heat.Entry;
import org.sdbus4j.benchmarks.workers.Bench;
import org.sdbus4j.benchmarks.workers.DbusJavaBus;
import org.sdbus4j.benchmarks.workers.Floors;
import org.sdbus4j.benchmarks.workers.OurBus;

/** The workloads that cross a socket, in processes that are warm. */
final class BusWorkloads {
  private final Arena arena;
  private final Table table;
  private final String address;
  private final Contestant ours;
  private final Contestant sdBus;
  private final Contestant dbusJava;

  BusWorkloads(Arena arena, Table table) {
    this.arena = arena;
    this.table = table;
    address = newBus();
    ours = arena.java(OurBus.class, "client", address, Bench.NAME);
    sdBus = arena.c("sdbus", "client", address, Bench.NAME);
    dbusJava = arena.java(DbusJavaBus.class, "client", address);
  }

  void echo() {
    Heat heat = new Heat();
    Entry plain = heat.add(ours, "Echo", 3000);
    Entry subscribed = heat.add(ours, "SubscribedEcho", 3000);
    Entry c = heat.add(sdBus, "Echo", 3000);
    Entry java = heat.add(dbusJava, "Echo", 3000);
    heat.run(8, 9);
    time("Echo through a typed proxy", plain, "sd-bus", c);
    time("The same", plain, "dbus-java", java);
    time("The same with a subscription", subscribed, "sd-bus", c);
    double tail = plain.median("p99");
    table.row("Echo, 99th percentile", "µs", tail, "sd-bus", c.median("p99"));
    table.row("The same", "µs", tail, "dbus-java", java.median("p99"));
    table.row("Allocated per Echo", "B", plain.median("bytes"), "dbus-java", java.median("bytes"));
  }

  /** sd-bus has no part in this, since one of its connections serves one thread. */
  void threads() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Threads", 4000);
    Entry java = heat.add(dbusJava, "Threads", 4000);
    heat.run(4, 5);
    time("Echo from 8 threads on one bus, each", own, "dbus-java", java);
  }

  void service() {
    arena.java(OurBus.class, "serve", address, "org.example.Java");
    Heat heat = new Heat();
    Entry java = heat.add(arena.c("sdbus", "client", address, "org.example.Java"), "Echo", 3000);
    Entry c = heat.add(sdBus, "Echo", 3000);
    heat.run(12, 9);
    time("Echo served to the C client", java, "sd-bus", c);
  }

  /**
   * Each client has a daemon of its own. In a shared one, malloc serves only the first sender of a
   * large message by remapping, and any later one, in C too, costs half as many page faults again.
   */
  void blob() {
    Heat heat = new Heat();
    Entry own = heat.add(arena.java(OurBus.class, "client", newBus(), Bench.NAME), "Blob", 15);
    Entry c = heat.add(arena.c("sdbus", "client", newBus(), Bench.NAME), "Blob", 15);
    Heat slow = new Heat();
    Entry java = slow.add(arena.java(DbusJavaBus.class, "client", newBus()), "Blob", 2);
    // Until the young generation has been filled once, each allocation touches fresh pages.
    heat.run(15, 15);
    slow.run(4, 5);
    time("1 MiB `ay` echo", own, "sd-bus", c);
    time("The same", own, "dbus-java", java);
  }

  void objects() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Objects", 500);
    Entry java = heat.add(dbusJava, "Objects", 500);
    Contestant floors = arena.java(Floors.class);
    Entry ready = heat.add(floors, "objects-ready", 5000);
    Entry fresh = heat.add(floors, "objects-fresh", 5000);
    heat.run(3, 3);
    cpu("200 managed objects, client CPU", own, "dbus-java", java);
    cpu("The same", own, Floors.READY, ready);
    cpu("The same", own, Floors.FRESH, fresh);
  }

  void signals() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Flood", 100_000);
    Entry c = heat.add(sdBus, "Flood", 100_000);
    heat.run(1, 3);
    dbusJava.run("Flood", 30_000);
    Heat slow = new Heat();
    Entry java = slow.add(dbusJava, "Flood", 100_000);
    slow.run(0, 1);
    cpu("100,000 signals, client CPU each", own, "sd-bus", c);
    cpu("The same", own, "dbus-java", java);
  }

  void async() {
    Heat heat = new Heat();
    Entry own = heat.add(directPair(OurBus.class), "Async", 30_000);
    Entry java = heat.add(directPair(DbusJavaBus.class), "Async", 6_000);
    heat.run(4, 3);
    time("64 calls in flight, peer to peer, each", own, "dbus-java", java);
  }

  StartWorkloads starts() {
    return new StartWorkloads(arena, table, address);
  }

  void embedded() {
    Contestant both = arena.java(OurBus.class, "both-ends", address);
    Heat heat = new Heat();
    Entry daemon = heat.add(both, "daemon", 3000);
    Entry direct = heat.add(both, "embedded", 3000);
    Entry classic = heat.add(both, "embedded-classic", 3000);
    heat.run(8, 5);
    time("Echo on the embedded bus", direct, "on dbus-daemon", daemon);
    time("The same through its socket", classic, "on dbus-daemon", daemon);
  }

  void footprint() {
    Map<String, Double> own = ours.run("Footprint", 50);
    Map<String, Double> java = dbusJava.run("Footprint", 50);
    for (String figure : List.of("heap", "threads")) {
      table.row(
          (figure.equals("heap") ? "Heap" : "Threads") + " per listening connection",
          figure.equals("heap") ? "B" : "",
          own.getOrDefault(figure, Double.NaN),
          "dbus-java",
          java.getOrDefault(figure, Double.NaN));
    }
  }

  /** Starts a daemon with the C service on it. */
  private String newBus() {
    String bus = arena.daemon();
    arena.c("sdbus", "serve", bus);
    return bus;
  }

  private Contestant directPair(Class<?> library) {
    String direct = arena.address("direct");
    arena.java(library, "direct-serve", direct);
    return arena.java(library, "direct-client", direct);
  }

  private void time(String workload, Entry own, String peer, Entry other) {
    table.row(workload, "µs", own.median("us"), peer, other.median("us"));
  }

  private void cpu(String workload, Entry own, String peer, Entry other) {
    table.row(workload, "µs", own.median("cpu"), peer, other.median("cpu"));
  }
}
