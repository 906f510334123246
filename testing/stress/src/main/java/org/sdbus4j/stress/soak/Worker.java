package org.sdbus4j.stress.soak;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Overflow;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.track.Track;

/** One thread's share of the load. Any outcome that the library does not promise is a fault. */
final class Worker {
  private final Bus bus;
  private final Service service;
  private final Ledger ledger;
  private final Random random;

  Worker(Bus bus, Ledger ledger, long seed) {
    this.bus = bus;
    this.service = bus.proxy(Service.class, Service.NAME, Service.PATH);
    this.ledger = ledger;
    this.random = new Random(seed);
  }

  void step() throws Exception {
    switch (random.nextInt(10)) {
      case 0, 1 -> echo();
      case 2, 3 -> callAsync();
      case 4 -> callVictim();
      case 5 -> passDescriptor();
      case 6 -> subscribe();
      case 7 -> track();
      case 8 -> giveUp();
      default -> connectAnew();
    }
  }

  private void echo() {
    byte[] bytes = new byte[random.nextInt(200) == 0 ? 1 << 20 : random.nextInt(2000)];
    random.nextBytes(bytes);
    ledger.check(Arrays.equals(service.echo(bytes), bytes), "an echo came back changed");
    ledger.count("blocking call answered");
  }

  private void callAsync() throws Exception {
    CompletableFuture<?>[] calls = new CompletableFuture<?>[1 + random.nextInt(6)];
    for (int i = 0; i < calls.length; i++) {
      long number = random.nextInt();
      Consumer<String> end = ledger.begin("async call");
      calls[i] =
          service
              .increment(number)
              .thenAccept(
                  reply -> {
                    ledger.check(reply == number + 1, "a call got another's reply");
                    end.accept("answered");
                  });
    }
    CompletableFuture.allOf(calls).get(1, TimeUnit.MINUTES);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The ledger notices a call that never ends.
  private void giveUp() {
    if (random.nextInt(10) == 0) {
      Consumer<String> end = ledger.begin("abandoned call");
      CompletableFuture<Void> call = service.ignore();
      call.whenComplete(
          (unused, error) -> end.accept(call.isCancelled() ? "cancelled" : outcome(error)));
      if (random.nextBoolean()) {
        call.cancel(false);
      }
    }
  }

  private void callVictim() {
    String text = "n" + random.nextInt();
    try {
      String reply =
          bus.call(Victims.anyName(random), CPeer.PATH, CPeer.INTERFACE, "Echo", "s", text)
              .reader()
              .readString();
      ledger.check(reply.equals(text), "a victim's echo came back changed");
      ledger.count("call to a victim answered");
    } catch (BusException e) {
      if (e.errno() != Errno.EHOSTUNREACH && !e.errorName().equals(ErrorNames.NO_REPLY)) {
        throw e;
      }
      ledger.count("call to a victim failed with " + e.errorName());
    }
  }

  private void passDescriptor() throws IOException {
    long token = random.nextLong();
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      service.writeTo(pipe.sink(), token);
      long read = new DataInputStream(Channels.newInputStream(pipe.source().channel())).readLong();
      ledger.check(read == token, "a descriptor was another's");
    }
    ledger.count("descriptor passed");
  }

  /** Some subscribers lag on purpose. They get an unbroken run of ticks, or an overflow. */
  private void subscribe() throws Exception {
    int count = 1 + random.nextInt(40);
    boolean lags = random.nextInt(4) == 0;
    ProxyOptions options = ProxyOptions.DEFAULT.withOverflow(Overflow.error(16));
    var ticks =
        bus.proxy(Service.class, Service.NAME, Service.PATH, options)
            .tick()
            .doOnNext(new Run(ledger));
    Consumer<String> end = ledger.begin("subscription");
    CompletableFuture<Void> done =
        (lags ? ticks.delayElements(Duration.ofMillis(1)) : ticks)
            .take(count, false)
            .then()
            .toFuture();
    service.burst(count);
    end.accept(done.handle((unused, error) -> outcome(error)).get(1, TimeUnit.MINUTES));
  }

  /** A track that has a victim stays open until that is killed. */
  private void track() {
    if (random.nextInt(10) != 0) {
      return;
    }
    Consumer<String> end = ledger.begin("track");
    Track track =
        Track.create(
            bus,
            emptied -> {
              emptied.close();
              end.accept("saw the departure");
            });
    try {
      track.addName(Victims.anyName(random));
    } catch (BusException e) {
      track.close();
      ledger.check(e.errno() == Errno.ENXIO, "addName failed with " + e);
      end.accept("found no owner");
    }
  }

  private void connectAnew() {
    if (random.nextInt(20) == 0) {
      try (Bus own = Bus.connect(bus.address())) {
        ledger.check(
            own.proxy(Service.class, Service.NAME, Service.PATH).increment(1).join() == 2,
            "a new bus failed");
      }
      ledger.count("connection opened and closed");
    }
  }

  private String outcome(@Nullable Throwable thrown) {
    Throwable error = thrown instanceof CompletionException ? thrown.getCause() : thrown;
    if (error == null) {
      return "completed";
    }
    if (error instanceof BusException known
        && (known.errno() == Errno.ETIMEDOUT
            || String.valueOf(known.getMessage()).contains("overflowed"))) {
      return known.errno() == Errno.ETIMEDOUT ? "timed out" : "reported an overflow";
    }
    ledger.faults.add(error);
    return "failed";
  }

  /** Checks that ticks follow each other with no gap. */
  static final class Run implements Consumer<Long> {
    private final Ledger ledger;
    volatile long last;

    Run(Ledger ledger) {
      this.ledger = ledger;
    }

    @Override
    public void accept(Long tick) {
      ledger.check(last == 0 || tick == last + 1, "a signal was lost or reordered");
      ledger.count("signal delivered");
      last = tick;
    }
  }
}
