package org.sdbus4j.benchmarks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.sdbus4j.benchmarks.Heat.Entry;
import org.sdbus4j.benchmarks.workers.Bench;
import org.sdbus4j.benchmarks.workers.DbusJavaFirstReply;
import org.sdbus4j.benchmarks.workers.DbusJavaFirstSignal;
import org.sdbus4j.benchmarks.workers.OurFirstReply;
import org.sdbus4j.benchmarks.workers.OurFirstSignal;

/** The workloads that start a new process in each round. */
final class StartWorkloads {
  private static final String OUR_JARS =
      "(sdbus4j-(benchmarks|sdbus-api|gvariant|linux|transport-dbus1)"
          + "|jnr|jffi|asm|reactor|reactive|jspecify).*";
  private static final String DBUS_JAVA_JARS = "(sdbus4j-benchmarks|dbus-java|slf4j).*";

  private final Arena arena;
  private final Table table;
  private final String address;

  /** The C service is on the bus at the address. */
  StartWorkloads(Arena arena, Table table, String address) {
    this.arena = arena;
    this.table = table;
    this.address = address;
  }

  void programs() {
    Heat heat = new Heat();
    Entry with = heat.add(() -> firstCalls(ours(OurFirstReply.class, address, "true")));
    Entry without = heat.add(() -> firstLine(ours(OurFirstReply.class, address, "false")));
    Entry java = heat.add(() -> firstCalls(dbusJava(DbusJavaFirstReply.class)));
    Entry c = heat.add(() -> firstCalls(sdBus("first-reply")));
    Entry signal = heat.add(() -> firstLine(ours(OurFirstSignal.class, address)));
    Entry javaSignal = heat.add(() -> firstLine(dbusJava(DbusJavaFirstSignal.class)));
    Entry cSignal = heat.add(() -> firstLine(sdBus("first-signal")));
    heat.run(1, 7);
    rows("Start to first reply", "ms", "start", with, java, c);
    table.row(
        "Start to first reply, without descriptors",
        "ms",
        without.median("start"),
        "dbus-java",
        java.median("start"));
    rows("Start to first signal", "ms", "start", signal, javaSignal, cSignal);
    rows("The first 1,000 calls, each", "µs", "mean", with, java, c);
    rows("Resident memory after them", "MiB", "resident", with, java, c);
  }

  /** The working folder is the checkout. {@code SDBUS4J_BENCH_OTHER} may name a second one. */
  void command() {
    Heat heat = new Heat();
    Entry own = heat.add(call("scripts/sdbus4j"));
    Map<String, Entry> others = new LinkedHashMap<>();
    others.put("busctl", heat.add(call("busctl")));
    String checkout = System.getenv("SDBUS4J_BENCH_OTHER");
    if (checkout != null && !checkout.isEmpty()) {
      others.put("the other checkout", heat.add(call(checkout + "/scripts/sdbus4j")));
    }
    heat.run(2, 7);
    others.forEach(
        (name, other) ->
            table.row(
                "`sdbus4j call`, whole process", "ms", own.median("ms"), name, other.median("ms")));
  }

  private Supplier<Map<String, Double>> call(String program) {
    List<String> command = List.of(program, "call", "--address=" + address);
    return () -> {
      try (Contestant caller =
          arena.start(command, Bench.NAME, Bench.PATH, Bench.NAME, "Echo", "s", "hello")) {
        return Map.of("ms", caller.lifeMillis());
      }
    };
  }

  private Contestant ours(Class<?> main, String... arguments) {
    return arena.javaWith(OUR_JARS, main, arguments);
  }

  private Contestant dbusJava(Class<?> main) {
    return arena.javaWith(DBUS_JAVA_JARS, main, address);
  }

  private Contestant sdBus(String role) {
    return arena.c("sdbus", role, address, Bench.NAME);
  }

  private static Map<String, Double> firstLine(Contestant program) {
    try (program) {
      return Map.of("start", program.startMillis());
    }
  }

  private static Map<String, Double> firstCalls(Contestant program) {
    try (program) {
      Map<String, Double> figures = program.run("Echo", 1000);
      figures.put("start", program.startMillis());
      figures.put("resident", program.residentMebibytes());
      return figures;
    }
  }

  private void rows(String workload, String unit, String figure, Entry own, Entry java, Entry c) {
    table.row(workload, unit, own.median(figure), "dbus-java", java.median(figure));
    table.row("The same", unit, own.median(figure), "sd-bus", c.median(figure));
  }
}
