package org.sdbus4j.benchmarks.workers;

import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.track.Track;

/**
 * What a message costs a bus that has many matches, objects or tracked names, and what each of
 * those weighs. The bus dispatches manually, and only the time in {@code process()} counts, so
 * neither the sender nor the daemon hides a rise. The messages go round all the entries.
 */
public final class OurScale {
  private static final int MESSAGES = 100_000;
  private static final int BATCH = 100;

  private OurScale() {}

  /** Takes a daemon's address, and one to listen on. */
  public static void main(String[] args) throws Exception {
    Tasks.serve(
        Map.of(
            "matches", count -> direct(args[1], count, OurScale::matches),
            "objects", count -> direct(args[1], count, OurScale::objects),
            "names", count -> names(args[0], count)));
  }

  private interface Scenario {
    String run(Bus subject, Bus sender, int count);
  }

  private static String direct(String address, int count, Scenario scenario) {
    CompletableFuture<Bus> sender = new CompletableFuture<>();
    try (BusServer server = BusServer.listen(address, sender::complete);
        Bus subject =
            Bus.builder().address(server.address()).busClient(false).manualDispatch().connect()) {
      return scenario.run(subject, sender.join(), count);
    }
  }

  private static String matches(Bus subject, Bus sender, int count) {
    int[] seen = {0};
    long heap = Tasks.liveHeap();
    for (int i = 0; i < count; i++) {
      subject
          .addMatch(MatchRule.signal(null, path(i), Bench.NAME, "Tick"), tick -> seen[0]++)
          .setFloating(true);
    }
    String weight = weight(heap, count);
    String cost =
        cost(subject, MESSAGES, i -> sender.emitSignal(path(i % count), Bench.NAME, "Tick"));
    Tasks.check(seen[0] == MESSAGES, "signals were lost");
    return cost + weight;
  }

  private static String objects(Bus subject, Bus sender, int count) {
    int[] seen = {0};
    Bench.Echo counting =
        text -> {
          seen[0]++;
          return text;
        };
    long heap = Tasks.liveHeap();
    for (int i = 0; i < count; i++) {
      subject.export(path(i), Bench.Echo.class, counting).setFloating(true);
    }
    String weight = weight(heap, count);
    IntConsumer call =
        i ->
            sender.send(
                Message.methodCall(null, path(i % count), Bench.NAME, "Echo")
                    .arguments("s", "hello")
                    .build());
    String cost = cost(subject, MESSAGES, call);
    Tasks.check(seen[0] == MESSAGES, "calls were lost");
    return cost + weight;
  }

  /** The messages are the departures of 1,000 of the names. */
  private static String names(String address, int count) {
    try (Bus owner = Bus.connect(address);
        Bus subject = Bus.builder().address(address).manualDispatch().connect();
        Track track = Track.create(subject)) {
      for (int i = 0; i < count; i++) {
        owner.requestName(name(i));
      }
      long heap = Tasks.liveHeap();
      for (int i = 0; i < count; i++) {
        track.addName(name(i));
      }
      String weight = weight(heap, count);
      String cost = cost(subject, 1000, i -> owner.releaseName(name(i * (count / 1000))));
      Tasks.check(track.count() == count - 1000, "departures were missed");
      return cost + weight;
    }
  }

  /** The median time per message over all batches. */
  private static String cost(Bus subject, int messages, IntConsumer send) {
    long[] times = new long[messages / BATCH];
    for (int batch = 0; batch < times.length; batch++) {
      for (int i = 0; i < BATCH; i++) {
        send.accept(batch * BATCH + i);
      }
      long start = System.nanoTime();
      boolean more = true;
      while (more) {
        more = subject.process();
      }
      times[batch] = System.nanoTime() - start;
    }
    while (subject.await(Duration.ofMillis(20))) {
      subject.process();
    }
    Arrays.sort(times);
    return "us=" + times[times.length / 2] / 1e3 / BATCH;
  }

  private static String weight(long heapBefore, int count) {
    return " heap=" + (Tasks.liveHeap() - heapBefore) / count;
  }

  private static String path(int index) {
    return "/org/example/o" + (100_000 + index);
  }

  private static String name(int index) {
    return "org.example.N" + (100_000 + index);
  }
}
