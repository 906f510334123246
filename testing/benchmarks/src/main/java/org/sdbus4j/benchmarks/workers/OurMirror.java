package org.sdbus4j.benchmarks.workers;

import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.TreeMirror;

/**
 * Mirrors the C service's trees. As GLib does, it makes a proxy for each object, and both read one
 * value from each.
 */
public final class OurMirror {
  @BusInterface("org.example.Device1")
  interface Device {
    @Property
    boolean paired();
  }

  private OurMirror() {}

  /** Takes a daemon's address, and the paths of the managers. */
  public static void main(String[] args) throws Exception {
    Bus bus = Bus.connect(args[0]);
    Map<String, Tasks.Task> tasks = new HashMap<>();
    for (String manager : List.of(args).subList(1, args.length)) {
      tasks.put(manager, count -> fill(bus, manager, count));
      tasks.put("weigh:" + manager, unused -> weigh(bus, manager));
    }
    Tasks.serve(tasks);
  }

  /**
   * The figure is the CPU time of the Java threads, since most of the time that passes is the
   * service's. It leaves out the compilers and the collector, whose work for one tree would often
   * fall into the round of another.
   */
  private static String fill(Bus bus, String manager, int count) {
    long before = cpuNanos();
    int objects = 0;
    for (int i = 0; i < count; i++) {
      try (TreeMirror tree = bus.mirrorTree(Bench.NAME, manager)) {
        objects += countPaired(tree.objects(Device.class).values());
        awaitCallbacks(bus);
      }
    }
    return "us=" + (cpuNanos() - before) / 1e3 / count + " objects=" + objects / count;
  }

  private static String weigh(Bus bus, String manager) {
    long before = settledHeap(bus);
    try (TreeMirror tree = bus.mirrorTree(Bench.NAME, manager)) {
      Collection<Device> devices = tree.objects(Device.class).values();
      int objects = countPaired(devices);
      long heap = settledHeap(bus) - before;
      Tasks.check(countPaired(devices) == objects, "the mirror has changed"); // Keeps the proxies.
      return "heap=" + heap + " objects=" + objects;
    }
  }

  private static int countPaired(Collection<Device> devices) {
    int paired = 0;
    for (Device device : devices) {
      paired += device.paired() ? 1 : 0;
    }
    return paired;
  }

  /** A small call comes first, so that the last large message is in no buffer. */
  private static long settledHeap(Bus bus) {
    bus.proxy(Bench.class, Bench.NAME, Bench.PATH).echo("hello");
    awaitCallbacks(bus);
    return Tasks.liveHeap();
  }

  /** Closing a mirror at once would drop the work that it has left to its callbacks. */
  private static void awaitCallbacks(Bus bus) {
    CompletableFuture.runAsync(() -> {}, bus.callbackExecutor()).join();
  }

  private static long cpuNanos() {
    return Arrays.stream(Tasks.THREADS.getThreadCpuTime(Tasks.THREADS.getAllThreadIds())).sum();
  }
}
