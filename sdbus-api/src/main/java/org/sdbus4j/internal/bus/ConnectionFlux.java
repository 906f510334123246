package org.sdbus4j.internal.bus;

import java.lang.System.Logger.Level;
import java.lang.ref.Reference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.internal.support.Transports;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/**
 * One connection after another, for each subscriber, from a thread of that subscriber's own.
 *
 * <p>A bus is opened only on demand, and only after the last callback of the one before. Its
 * reference is never dropped here, so a late user gets ECONNRESET and no IllegalStateException.
 */
public final class ConnectionFlux extends Flux<Bus> {
  private final Settings settings;
  private final Supplier<Core> cores;
  private final Function<Core, Bus> buses;

  private ConnectionFlux(Settings settings, Supplier<Core> cores, Function<Core, Bus> buses) {
    this.settings = settings;
    this.cores = cores;
    this.buses = buses;
  }

  public static Flux<Bus> create(
      Settings settings, Supplier<Core> cores, Function<Core, Bus> buses) {
    return new ConnectionFlux(settings, cores, buses);
  }

  @Override
  public void subscribe(CoreSubscriber<? super Bus> subscriber) {
    Follower follower = new Follower(subscriber);
    subscriber.onSubscribe(follower);
    follower.thread.start();
  }

  private final class Follower implements Subscription {
    final Thread thread = Threads.daemon("sdbus4j-reconnect " + settings.label(), this::run);
    private final CoreSubscriber<? super Bus> subscriber;
    private final Backoff backoff = new Backoff();
    private boolean failing;
    private long demand;
    private volatile boolean cancelled;

    /** The connection that the subscriber has been given, while it lasts. */
    private @Nullable Connection current;

    /** Whether the thread may be interrupted, which it never is in the subscriber's code. */
    private boolean interruptible;

    Follower(CoreSubscriber<? super Bus> subscriber) {
      this.subscriber = subscriber;
    }

    @Override
    public synchronized void request(long count) {
      if (Operators.validate(count)) {
        demand = Operators.addCap(demand, count);
        notifyAll();
      }
    }

    @Override
    public synchronized void cancel() {
      if (cancelled) {
        return;
      }
      cancelled = true;
      notifyAll();
      Connection open = current;
      if (open != null) {
        // Flushing can take long, and the subscriber may be holding up the other thread.
        Threads.daemon("sdbus4j-close", () -> open.close(true)).start();
      } else if (interruptible) {
        thread.interrupt();
      }
    }

    private void run() {
      try {
        long pause = 0;
        while (pause >= 0 && awaitTurn(pause)) {
          pause = attempt();
        }
      } catch (RuntimeException | Error e) {
        if (!cancelled) {
          subscriber.onError(e);
        }
        return;
      }
      if (!cancelled) {
        subscriber.onComplete();
      }
    }

    /** Returns the pause before the next attempt, or -1 if the bus was closed on purpose. */
    private long attempt() {
      Core core = cores.get();
      Connection connection = core.connection();
      connection.expectLoss();
      Bus bus = buses.apply(core);
      try {
        try {
          core.start();
        } catch (BusException e) {
          return afterFailure(e);
        } finally {
          endInterrupts();
        }
        long born = System.nanoTime();
        return lend(bus, connection) ? backoff.afterLoss(System.nanoTime() - born) : -1;
      } finally {
        connection.close(true);
        Reference.reachabilityFence(bus);
      }
    }

    private long afterFailure(BusException failure) {
      if (Transports.isPermanent(failure)) {
        throw failure;
      }
      if (!cancelled) {
        Log.log(
            failing ? Level.DEBUG : Level.WARNING,
            settings,
            "will keep trying to connect. " + failure.getMessage(),
            null);
      }
      failing = true;
      return backoff.afterFailure();
    }

    /** Emits the bus and waits for its end. Returns whether that was a loss. */
    private boolean lend(Bus bus, Connection connection) {
      synchronized (this) {
        if (cancelled) {
          return false;
        }
        demand = demand == Long.MAX_VALUE ? demand : demand - 1;
        current = connection;
      }
      failing = false;
      subscriber.onNext(bus);
      CompletableFuture<Boolean> end = new CompletableFuture<>();
      var unused = connection.closed().whenComplete((none, loss) -> end.complete(loss != null));
      boolean lost = end.join();
      synchronized (this) {
        current = null;
      }
      return lost;
    }

    /** Waits for the pause to pass and for demand. Returns false once cancelled. */
    private synchronized boolean awaitTurn(long pause) {
      long deadline = Deadline.after(pause);
      while (!cancelled && (demand == 0 || Deadline.remaining(deadline) > 0)) {
        try {
          TimeUnit.NANOSECONDS.timedWait(
              this, demand == 0 ? Long.MAX_VALUE : Deadline.remaining(deadline));
        } catch (InterruptedException leftBySubscriber) {
          // Only cancelling ends this stream.
        }
      }
      Thread.interrupted();
      interruptible = !cancelled;
      return !cancelled;
    }

    private synchronized void endInterrupts() {
      interruptible = false;
      Thread.interrupted();
    }
  }
}
