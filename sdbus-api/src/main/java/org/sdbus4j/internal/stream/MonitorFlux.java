package org.sdbus4j.internal.stream;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Overflow;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Settings;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.BufferedSubscription;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Header;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/**
 * The traffic of a bus, through a connection of its own for each subscriber.
 *
 * <p>That connection has no objects and no {@code Bus}, so nothing can answer or send on it.
 */
public final class MonitorFlux extends Flux<Message> {
  private static final Header BECOME_MONITOR =
      Headers.call(
          Names.DRIVER, Names.DRIVER_PATH, Names.DRIVER + ".Monitoring", "BecomeMonitor", 0);

  private final String address;
  private final Settings settings;
  private final Overflow overflow;
  private final List<String> rules;

  private MonitorFlux(String address, Settings settings, Overflow overflow, List<String> rules) {
    this.address = address;
    this.settings = settings;
    this.overflow = overflow;
    this.rules = rules;
  }

  /** The messages that match any of the rules, or all if there is no rule. */
  public static Flux<Message> create(
      String address, Settings settings, Overflow overflow, MatchRule[] rules) {
    return new MonitorFlux(
        address, settings, overflow, Arrays.stream(rules).map(MatchRule::toString).toList());
  }

  @Override
  public void subscribe(CoreSubscriber<? super Message> subscriber) {
    new Tap(subscriber).start();
  }

  private final class Tap implements Connection.Receiver {
    private final CoreSubscriber<? super Message> subscriber;
    private final Connection connection;
    private final BufferedSubscription<Message> subscription;
    private boolean lostAny; // The reader's.

    Tap(CoreSubscriber<? super Message> subscriber) {
      this.subscriber = subscriber;
      this.connection = new Connection(settings, this);
      this.subscription =
          new BufferedSubscription<>(
              connection::execute,
              settings.readQueueLimit(),
              this,
              "a monitor",
              overflow,
              subscriber);
    }

    void start() {
      try {
        connection.expectOverheard();
        connection.start(Transports.connect(address, settings));
        connection
            .calls()
            .call(BECOME_MONITOR, ValueArguments.of("asu", rules, 0), settings.callTimeout());
      } catch (RuntimeException e) {
        connection.close(false);
        Operators.error(subscriber, e);
        return;
      }
      connection.activate();
      subscription.begin(() -> connection.close(false));
    }

    @Override
    public boolean listens() {
      return true;
    }

    @Override
    public void deliver(BusMessage message) {
      // What is sent to the monitor itself, such as the loss of its name, is not the bus's traffic.
      String destination = message.destination();
      if (destination != null && destination.equals(connection.transport().uniqueName())) {
        message.closeDescriptors();
      } else {
        subscription.next(message);
      }
    }

    @Override
    public void missed(long sequence, BusException cause) {
      subscription.end(cause);
    }

    @Override
    public void dropped(BusMessage message, Supplier<BusException> cause) {
      if (!lostAny) {
        lostAny = true;
        connection.post(() -> subscription.end(cause.get()));
      }
    }

    @Override
    public void ended(@Nullable BusException loss) {
      subscription.end(loss);
    }
  }
}
