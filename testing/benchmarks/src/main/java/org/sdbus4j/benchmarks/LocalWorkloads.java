package org.sdbus4j.benchmarks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.benchmarks.Heat.Entry;
import org.sdbus4j.benchmarks.workers.Floors;
import org.sdbus4j.benchmarks.workers.JgvariantValues;
import org.sdbus4j.benchmarks.workers.OurScale;
import org.sdbus4j.benchmarks.workers.OurValues;

/** The workloads whose time is spent within one process. */
final class LocalWorkloads {
  private LocalWorkloads() {}

  static void gvariant(Arena arena, Table table) {
    Contestant ours = arena.java(OurValues.class, arena.folder().toString());
    Contestant glib = arena.c("glib");
    Contestant jgvariant = arena.java(JgvariantValues.class);
    Contestant floors = arena.java(Floors.class);
    for (String task : List.of("dict-encode", "dict-decode", "tree-encode", "tree-decode")) {
      Heat heat = new Heat();
      Entry own = heat.add(ours, task, 2000);
      Entry c = heat.add(glib, task, 150);
      Entry java = heat.add(jgvariant, task, 300);
      Map<String, Entry> floorRows = new LinkedHashMap<>();
      if (task.equals("dict-decode")) {
        floorRows.put(Floors.READY, heat.add(floors, "dict-ready", 2000));
        floorRows.put(Floors.FRESH, heat.add(floors, "dict-fresh", 2000));
      }
      heat.run(4, 5);
      if (own.median("size") != c.median("size")) {
        throw new IllegalStateException("GLib works on another value in " + task);
      }
      boolean glibWins = c.median("us") < java.median("us");
      table.row(
          "GVariant " + task.replace('-', ' '),
          "µs",
          own.median("us"),
          glibWins ? "GLib" : "jgvariant",
          Math.min(c.median("us"), java.median("us")));
      floorRows.forEach(
          (name, floor) -> table.row("The same", "µs", own.median("us"), name, floor.median("us")));
    }
    Heat heat = new Heat();
    Entry first = heat.add(ours, "first-lookup", 10);
    Entry small = heat.add(ours, "small-lookup", 500_000);
    Entry large = heat.add(ours, "large-lookup", 500_000);
    heat.run(3, 7);
    table.row("Last element of a mapped 100 MB, allocated", "B", first.median("bytes"));
    table.row("Later lookups in it", "µs", large.median("us"), "in 1 MB", small.median("us"));
    table.row(
        "The first, which checks the offsets",
        "µs",
        first.median("us"),
        "later",
        large.median("us"));
  }

  static void scale(Arena arena, Table table) {
    Contestant ours = arena.java(OurScale.class, arena.daemon(), arena.address("scale"));
    for (String kind : List.of("matches", "objects", "names")) {
      Heat heat = new Heat();
      Entry few = heat.add(ours, kind, 1000);
      Entry many = heat.add(ours, kind, 10_000);
      heat.run(2, 5);
      String name = "10,000 " + (kind.equals("names") ? "tracked names" : kind);
      table.row(name + ", per message", "µs", many.median("us"), "1,000", few.median("us"));
      table.row(name + ", heap each", "B", many.median("heap"), "1,000", few.median("heap"));
    }
  }
}
