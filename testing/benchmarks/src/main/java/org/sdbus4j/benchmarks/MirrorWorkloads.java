package org.sdbus4j.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.sdbus4j.benchmarks.Heat.Entry;
import org.sdbus4j.benchmarks.workers.OurMirror;

/** What a client pays for a mirror of an ObjectManager's objects, beside GLib and as they grow. */
final class MirrorWorkloads {
  private static final List<Integer> SIZES = List.of(200, 2000, 20_000);
  private static final int OBJECTS_PER_ROUND = 20_000;

  private MirrorWorkloads() {}

  static void fill(Arena arena, Table table) {
    String address = arena.daemon();
    List<String> service = new ArrayList<>(List.of("serve-trees", address));
    SIZES.forEach(size -> service.add(size.toString()));
    arena.c("sdbus", service.toArray(String[]::new));
    List<String> client = new ArrayList<>(List.of(address));
    for (int i = 0; i < SIZES.size(); i++) {
      client.add(manager(i));
    }
    Contestant ours = arena.java(OurMirror.class, client.toArray(String[]::new));

    besideGlib(ours, arena.c("gio", address), table);
    growth(ours, table);
  }

  private static void besideGlib(Contestant ours, Contestant glib, Table table) {
    Heat heat = new Heat();
    Entry own = heat.add(ours, manager(0), 150);
    Entry c = heat.add(glib, manager(0), 10);
    heat.run(4, 3);
    int size = SIZES.get(0);
    table.row(
        "Mirror of 200 objects, client CPU",
        "µs",
        perObject(own, "cpu", 0) * size,
        "GLib",
        perObject(c, "cpu", 0) * size);
  }

  private static void growth(Contestant ours, Table table) {
    Heat timing = new Heat();
    Heat weighing = new Heat();
    List<Entry> times = new ArrayList<>();
    List<Entry> weights = new ArrayList<>();
    for (int i = 0; i < SIZES.size(); i++) {
      times.add(timing.add(ours, manager(i), OBJECTS_PER_ROUND / SIZES.get(i)));
      weights.add(weighing.add(ours, "weigh:" + manager(i), 1));
    }
    timing.run(1, 3);
    weighing.run(0, 1);
    double few = perObject(times.get(0), "us", 0);
    double light = perObject(weights.get(0), "heap", 0);
    for (int i = 1; i < SIZES.size(); i++) {
      String name = String.format(Locale.ROOT, "Mirror of %,d objects", SIZES.get(i));
      table.row(name + ", CPU each without GC", "µs", perObject(times.get(i), "us", i), "200", few);
      table.row(name + ", heap each", "B", perObject(weights.get(i), "heap", i), "200", light);
    }
  }

  private static double perObject(Entry entry, String figure, int tree) {
    int size = SIZES.get(tree);
    if (entry.median("objects") != size) {
      throw new IllegalStateException(
          "A mirror has " + entry.median("objects") + " of " + size + " objects");
    }
    return entry.median(figure) / size;
  }

  private static String manager(int tree) {
    return "/org/example/hci" + tree;
  }
}
