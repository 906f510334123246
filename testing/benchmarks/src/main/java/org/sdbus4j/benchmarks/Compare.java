package org.sdbus4j.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Runs sdbus4j beside its peers, first on one core and then on all, and prints the ratios. */
public final class Compare {
  private static final List<String> UNPINNED_TOO =
      List.of("echo", "threads", "service", "blob", "async", "start", "command", "embedded");

  private Compare() {}

  /** Takes the folder of the C programs, and then any workloads to run alone, or {@code pinned}. */
  public static void main(String[] args) {
    Path folder = Path.of(args[0]);
    List<String> chosen = new ArrayList<>(List.of(args).subList(1, args.length));
    boolean pinnedOnly = chosen.remove("pinned");
    Map<String, Consumer<BusWorkloads>> onBus = new LinkedHashMap<>();
    onBus.put("echo", BusWorkloads::echo);
    onBus.put("threads", BusWorkloads::threads);
    onBus.put("service", BusWorkloads::service);
    onBus.put("blob", BusWorkloads::blob);
    onBus.put("objects", BusWorkloads::objects);
    onBus.put("signals", BusWorkloads::signals);
    onBus.put("async", BusWorkloads::async);
    onBus.put("start", bus -> bus.starts().programs());
    onBus.put("command", bus -> bus.starts().command());
    onBus.put("embedded", BusWorkloads::embedded);
    onBus.put("footprint", BusWorkloads::footprint);
    List<String> all = new ArrayList<>(onBus.keySet());
    all.addAll(List.of("gvariant", "scale", "mirror"));
    if (!all.containsAll(chosen)) {
      System.err.println(
          "Choose among " + all + ", and add 'pinned' to leave out the second table");
      System.exit(2);
    }
    List<String> wanted = chosen.isEmpty() ? all : chosen;
    onBus.keySet().retainAll(wanted);

    Table table = new Table(new PrintStream(System.out, true, UTF_8));
    table.heading("All processes on one core");
    run(new Arena(folder, true), table, onBus);
    try (Arena arena = new Arena(folder, true)) {
      if (wanted.contains("gvariant")) {
        LocalWorkloads.gvariant(arena, table);
      }
      if (wanted.contains("scale")) {
        LocalWorkloads.scale(arena, table);
      }
      if (wanted.contains("mirror")) {
        MirrorWorkloads.fill(arena, table);
      }
    }
    onBus.keySet().retainAll(UNPINNED_TOO);
    if (!pinnedOnly && !onBus.isEmpty()) {
      table.heading("Unpinned");
      run(new Arena(folder, false), table, onBus);
    }
  }

  private static void run(Arena arena, Table table, Map<String, Consumer<BusWorkloads>> chosen) {
    try (arena) {
      BusWorkloads workloads = new BusWorkloads(arena, table);
      chosen.values().forEach(workload -> workload.accept(workloads));
    }
  }
}
