package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Signal;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.RunningBus;
import org.sdbus4j.track.Track;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** A daemon and its client outlive their bus. {@code sdbus4j.test.restarts} scales it. */
class DaemonRestartTest {
  private static final String NAME = "org.example.Restarted";
  private static final int RESTARTS = Integer.getInteger("sdbus4j.test.restarts", 6);

  @BusInterface(NAME)
  public interface Life {
    Mono<Integer> number();

    @Signal
    Flux<String> news();
  }

  private final Sinks.Many<String> news = Sinks.many().multicast().directBestEffort();
  private final List<WeakReference<Bus>> buses = new CopyOnWriteArrayList<>();
  private final AtomicInteger open = new AtomicInteger();

  @Test
  void setsUpOnEachConnectionAndLeaksNothing() {
    BlockingQueue<Object> answers = new LinkedBlockingQueue<>();
    try (CapturedLog log = new CapturedLog();
        RunningBus server = BusKind.selected().start()) {
      Daemon daemon =
          Daemon.builder()
              .bus(Bus.builder().address(server.address()))
              .name(NAME)
              .reconnect(true)
              .setUp(this::setUp)
              .build();
      CompletableFuture<Void> run =
          CompletableFuture.runAsync(daemon::run, task -> new Thread(task).start());
      Disposable client =
          Bus.builder()
              .address(server.address())
              .connections()
              .switchMap(
                  bus ->
                      Mono.fromFuture(bus.whenNameOwned(NAME))
                          .flatMap(owner -> bus.proxy(Life.class, NAME, "/a").number()))
              .subscribe(answers::add, answers::add);
      try {
        assertThat(Await.next(answers)).isEqualTo(1);
        server.restart();
        assertThat(Await.next(answers)).isEqualTo(2);
        long threads = threads();
        int descriptors = descriptors();

        for (int i = 0; i < RESTARTS; i++) {
          server.restart();
          assertThat(Await.next(answers)).isEqualTo(i + 3);
          assertThat(news.currentSubscriberCount()).isOne();
        }

        Await.until(
            "no more than " + threads + " threads and " + descriptors + " descriptors are left",
            () -> threads() <= threads && descriptors() <= descriptors);
        System.out.printf(
            "%d restarts: threads %d -> %d, descriptors %d -> %d%n",
            RESTARTS, threads, threads(), descriptors, descriptors());
        Await.until(
            "the old buses are collected",
            () -> {
              System.gc();
              return buses.stream().filter(bus -> bus.get() != null).count() == 1;
            });
        assertThat(log.contains("waits for the bus")).isTrue();
      } finally {
        client.dispose();
        daemon.stop();
      }
      Await.result(run);
      assertThat(open).hasValue(0);
      assertThat(news.currentSubscriberCount()).isZero();
    }
  }

  private void setUp(Bus bus) {
    assertThat(open.incrementAndGet()).as("the last set-up was closed first").isOne();
    var unused = bus.whenClosed().whenComplete((none, loss) -> open.decrementAndGet());
    buses.add(new WeakReference<>(bus));
    int number = buses.size();
    Track.create(bus).addName(bus.uniqueName());
    bus.export(
        "/a",
        Life.class,
        new Life() {
          @Override
          public Mono<Integer> number() {
            return Mono.just(number);
          }

          @Override
          public Flux<String> news() {
            return news.asFlux();
          }
        });
  }

  private static long threads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !thread.getName().startsWith("process reaper"))
        .count();
  }

  private static int descriptors() {
    return new File("/proc/self/fd").list().length;
  }
}
