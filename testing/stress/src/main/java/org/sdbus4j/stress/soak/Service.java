package org.sdbus4j.stress.soak;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.UnixFd;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** The peer that stays for the whole run. */
@BusInterface(Service.NAME)
interface Service {
  String NAME = "org.example.Soak";
  String PATH = "/org/example/Soak";

  byte[] echo(byte[] bytes);

  CompletableFuture<Long> increment(long number);

  /** Is answered only after its caller has given up. */
  @CallOptions(timeoutMillis = 20)
  CompletableFuture<Void> ignore();

  void writeTo(UnixFd pipe, long token) throws IOException;

  /** Emits that many ticks, and returns the number of the last. */
  long burst(int count);

  /** Counts up from 1 with no gap. */
  @Signal
  Flux<Long> tick();

  /** Its methods run one at a time, so it needs no lock. */
  final class Steady implements Service {
    private final Sinks.Many<Long> ticks = Sinks.many().multicast().directBestEffort();
    private long last;

    @Override
    public byte[] echo(byte[] bytes) {
      return bytes;
    }

    @Override
    public CompletableFuture<Long> increment(long number) {
      return CompletableFuture.completedFuture(number + 1);
    }

    @Override
    public CompletableFuture<Void> ignore() {
      return new CompletableFuture<Void>()
          .orTimeout(200, TimeUnit.MILLISECONDS)
          .exceptionally(e -> null);
    }

    @Override
    public void writeTo(UnixFd pipe, long token) throws IOException {
      try (pipe) {
        pipe.channel().write(ByteBuffer.allocate(Long.BYTES).putLong(0, token));
      }
    }

    @Override
    public long burst(int count) {
      for (int i = 0; i < count; i++) {
        ticks.emitNext(++last, Sinks.EmitFailureHandler.FAIL_FAST);
      }
      return last;
    }

    @Override
    public Flux<Long> tick() {
      return ticks.asFlux();
    }
  }
}
