package org.sdbus4j.benchmarks.jmh;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.benchmarks.workers.Bench;

/** A message through the classic codec, a socket and dispatch, with both ends on one thread. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@SuppressWarnings("NullAway.Init") // JMH calls open().
public class DispatchBenchmark {
  private static final Duration TIMEOUT = Duration.ofSeconds(1);

  /** How many matches and objects the receiver has. */
  @Param({"1", "1000", "10000"})
  public int entries;

  private BusServer server;
  private Bus sender;
  private Bus receiver;
  private String[] paths;
  private int delivered;

  @Setup
  public void open() {
    CompletableFuture<Bus> accepted = new CompletableFuture<>();
    server = BusServer.listen("unix:tmpdir=/tmp", accepted::complete);
    receiver = Bus.builder().address(server.address()).busClient(false).manualDispatch().connect();
    sender = accepted.join();
    paths = new String[entries];
    Bench.Echo echo =
        text -> {
          delivered++;
          return text;
        };
    for (int i = 0; i < entries; i++) {
      paths[i] = "/org/example/o" + i;
      receiver
          .addMatch(MatchRule.signal(null, paths[i], Bench.NAME, "Tick"), tick -> delivered++)
          .setFloating(true);
      receiver.export(paths[i], Bench.Echo.class, echo).setFloating(true);
    }
  }

  @TearDown
  public void close() {
    receiver.close();
    server.close();
  }

  @Benchmark
  public int signal() {
    sender.emitSignal(paths[delivered % entries], Bench.NAME, "Tick", "us", 1, "tick");
    return deliver();
  }

  @Benchmark
  public int typedCall() {
    sender.send(
        Message.methodCall(null, paths[delivered % entries], Bench.NAME, "Echo")
            .arguments("s", "hello")
            .build());
    return deliver();
  }

  private int deliver() {
    int before = delivered;
    while (delivered == before) {
      if (!receiver.process()) {
        receiver.await(TIMEOUT);
      }
    }
    return delivered;
  }
}
