package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.SIGNALS;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.ExtendWith;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import org.sdbus4j.Bus;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/**
 * Runs the Reactive Streams TCK on {@link Bus#signals}, with no operator between the two.
 *
 * <p>The TCK turns a failure of an optional rule into a skip. Here that is a failure: only the
 * rules for which the TCK has no test are skipped.
 */
class SignalStreamTckTest {
  /** The TCK asks for longer streams only to cancel them after a few elements. */
  private static final int LONGEST_FINITE = 1000;

  private static final MatchRule END = MatchRule.parse("type='signal',member='End'");

  private static final class Verification extends PublisherVerification<Message> {
    private final TestBus buses;
    private final int audience;

    Verification(TestBus buses, int audience) {
      super(new TestEnvironment(2000, 30, 5), 100);
      this.buses = buses;
      this.audience = audience;
    }

    /**
     * Signals are not replayed, so each audience gets a connection that waits until it is whole.
     */
    @Override
    public Publisher<Message> createPublisher(long elements) {
      return new Publisher<>() {
        private int subscribers;
        private Bus bus;
        private Publisher<Message> signals;

        @Override
        public void subscribe(Subscriber<? super Message> subscriber) {
          if (subscribers % audience == 0) {
            bus = buses.connect();
            signals = bus.signals(SIGNALS);
          }
          signals.subscribe(subscriber);
          if (++subscribers % audience == 0) {
            feedAndClose(bus, elements);
          }
        }
      };
    }

    private static void feedAndClose(Bus bus, long elements) {
      bus.addMatch(END, end -> bus.disconnect()).setFloating(true);
      for (int i = 0; i < Math.min(elements, LONGEST_FINITE); i++) {
        toItself(bus, Message.signal(PATH, INTERFACE, "Tick").arguments("i", i));
      }
      if (elements <= LONGEST_FINITE) {
        toItself(bus, Message.signal(PATH, "org.example.Control", "End"));
      }
    }

    @Override
    public Publisher<Message> createFailedPublisher() {
      try (PrivateBus doomed = PrivateBus.start()) {
        Bus bus = buses.connect(builder -> builder.address(doomed.address()));
        doomed.kill();
        bus.awaitClosed();
        return bus.signals(SIGNALS);
      }
    }

    private static void toItself(Bus bus, Message.Builder signal) {
      bus.send(signal.destination(bus.uniqueName()).build());
    }
  }

  @TestFactory
  @ExtendWith(BusExtension.class)
  Stream<DynamicTest> signalStreamsKeepTheRules(TestBus buses) {
    List<Method> rules =
        Stream.of(PublisherVerification.class.getMethods())
            .filter(method -> method.isAnnotationPresent(org.testng.annotations.Test.class))
            .sorted(Comparator.comparing(Method::getName))
            .toList();
    assertThat(rules).hasSize(38);
    return rules.stream()
        .map(rule -> DynamicTest.dynamicTest(rule.getName(), () -> verify(rule, buses)));
  }

  private static void verify(Method rule, TestBus buses) throws Throwable {
    Assumptions.assumeFalse(
        rule.getName().startsWith("untested_"), "The TCK has no test for " + rule.getName());
    try {
      rule.invoke(new Verification(buses, rule.getName().contains("_multicast_") ? 3 : 1));
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
