package org.sdbus4j.benchmarks;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.sdbus4j.benchmarks.Heat.Entry;
import org.sdbus4j.benchmarks.Table.Target;
import org.sdbus4j.benchmarks.workers.Bench;
import org.sdbus4j.benchmarks.workers.DbusJavaBus;
import org.sdbus4j.benchmarks.workers.DbusJavaFirstReply;
import org.sdbus4j.benchmarks.workers.OurBus;
import org.sdbus4j.benchmarks.workers.OurFirstReply;

/** The workloads that cross a socket. Targets apply only when all processes share one core. */
final class BusWorkloads {
  private static final String OUR_JARS =
      "(sdbus4j-(sdbus-api|gvariant|linux|transport-dbus1)|jnr|jffi|asm|reactor|reactive|jspecify).*";

  private final Arena arena;
  private final Table table;
  private final String address;
  private final Contestant ours;
  private final Contestant sdBus;
  private final Contestant dbusJava;

  BusWorkloads(Arena arena, Table table) {
    this.arena = arena;
    this.table = table;
    address = arena.daemon();
    arena.c("sdbus", "serve", address);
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
    heat.run(10, 11);
    time("Echo through a typed proxy", plain, "sd-bus", c, Target.atMost(1.1));
    time("The same", plain, "dbus-java", java, Target.NONE);
    time("The same with a subscription", subscribed, "sd-bus", c, Target.atMost(1.25));
    double bytes = plain.median("bytes");
    table.row("Allocated per Echo", "B", bytes, "limit", 1000, judged(Target.atMost(1)));
    table.row("The same", "B", bytes, "dbus-java", java.median("bytes"), Target.NONE);
  }

  void service() {
    arena.java(OurBus.class, "serve", address, "org.example.Java");
    Heat heat = new Heat();
    Entry java = heat.add(arena.c("sdbus", "client", address, "org.example.Java"), "Echo", 3000);
    Entry c = heat.add(sdBus, "Echo", 3000);
    heat.run(15, 11);
    time("Echo served to the C client", java, "sd-bus", c, Target.atMost(1.15));
  }

  void blob() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Blob", 15);
    Entry c = heat.add(sdBus, "Blob", 15);
    Entry java = heat.add(dbusJava, "Blob", 2);
    heat.run(4, 9);
    time("1 MiB `ay` echo", own, "sd-bus", c, Target.atMost(1.25));
    time("The same", own, "dbus-java", java, Target.NONE);
  }

  void objects() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Objects", 500);
    Entry java = heat.add(dbusJava, "Objects", 500);
    heat.run(4, 3);
    cpu("200 managed objects, client CPU", own, "dbus-java", java, Target.atMost(0.25));
  }

  void signals() {
    Heat heat = new Heat();
    Entry own = heat.add(ours, "Flood", 100_000);
    Entry c = heat.add(sdBus, "Flood", 100_000);
    heat.run(2, 5);
    Heat slow = new Heat();
    Entry java = slow.add(dbusJava, "Flood", 100_000);
    slow.run(1, 1);
    cpu("100,000 signals, client CPU each", own, "sd-bus", c, Target.atMost(1));
    cpu("The same", own, "dbus-java", java, Target.NONE);
  }

  void async() {
    Heat heat = new Heat();
    Entry own = heat.add(directPair(OurBus.class), "Async", 30_000);
    Entry java = heat.add(directPair(DbusJavaBus.class), "Async", 8_000);
    heat.run(4, 5);
    time("64 calls in flight, peer to peer, each", own, "dbus-java", java, Target.timesFaster(3));
  }

  void startUp() {
    Heat heat = new Heat();
    Entry with = heat.add(start(OUR_JARS, OurFirstReply.class, address, "true"));
    Entry without = heat.add(start(OUR_JARS, OurFirstReply.class, address, "false"));
    Entry java = heat.add(start("(dbus-java|slf4j).*", DbusJavaFirstReply.class, address));
    heat.run(1, 9);
    double theirs = java.median("ms");
    String name = "JVM start to first reply";
    table.row(name, "ms", with.median("ms"), "dbus-java", theirs, judged(Target.atMost(1.25)));
    name = "The same without descriptors";
    table.row(name, "ms", without.median("ms"), "dbus-java", theirs, judged(Target.atMost(0.5)));
  }

  void embedded() {
    Contestant both = arena.java(OurBus.class, "both-ends", address);
    Heat heat = new Heat();
    Entry daemon = heat.add(both, "daemon", 3000);
    Entry direct = heat.add(both, "embedded", 3000);
    Entry classic = heat.add(both, "embedded-classic", 3000);
    heat.run(12, 5);
    time("Echo on the embedded bus", direct, "on dbus-daemon", daemon, Target.NONE);
    time("The same through its socket", classic, "on dbus-daemon", daemon, Target.NONE);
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
          java.getOrDefault(figure, Double.NaN),
          Target.NONE);
    }
  }

  private Contestant directPair(Class<?> library) {
    String direct = arena.address("direct");
    arena.java(library, "direct-serve", direct);
    return arena.java(library, "direct-client", direct);
  }

  private Supplier<Map<String, Double>> start(String jars, Class<?> main, String... arguments) {
    return () -> {
      try (Contestant program = arena.javaWith(jars, main, arguments)) {
        return Map.of("ms", program.startMillis());
      }
    };
  }

  private void time(String workload, Entry own, String peer, Entry other, Target target) {
    table.row(workload, "µs", own.median("us"), peer, other.median("us"), judged(target));
  }

  private void cpu(String workload, Entry own, String peer, Entry other, Target target) {
    table.row(workload, "µs", own.median("cpu"), peer, other.median("cpu"), judged(target));
  }

  private Target judged(Target target) {
    return arena.isPinned() ? target : new Target(Double.POSITIVE_INFINITY, target.asSpeedUp());
  }
}
