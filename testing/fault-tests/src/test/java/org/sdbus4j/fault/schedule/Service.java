package org.sdbus4j.fault.schedule;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Property;
import reactor.core.publisher.Flux;

/**
 * The other end of a round. Each of its replies and ticks starts with a stamp that rises, so the
 * order on the wire is known without asking the bus under test.
 */
final class Service implements AutoCloseable {
  static final String INTERFACE = "org.example.Schedule1";

  @BusInterface(INTERFACE)
  interface Clock {
    @Property
    long ticks();

    @Property
    Flux<Long> ticksChanges();
  }

  private final class Counter implements Clock {
    @Override
    public long ticks() {
      return lastTick.get();
    }

    @Override
    public Flux<Long> ticksChanges() {
      return Flux.never();
    }
  }

  final Bus bus;
  final String name;
  final MatchRule ticks;
  final AtomicInteger notes = new AtomicInteger();
  final AtomicLong lastTick = new AtomicLong();
  private long stamp;

  Service(String address) {
    bus = Bus.connect(address);
    name = bus.uniqueName();
    ticks = MatchRule.signal(name, "/", INTERFACE, "Tick");
    bus.addObject("/", this::serve).setFloating(true);
    bus.export("/clock", Clock.class, new Counter()).setFloating(true);
  }

  /** {@code Echo} is answered, {@code Tick} is answered behind a signal, and the rest never. */
  Message request(String member, long token) {
    return Message.methodCall(name, "/", INTERFACE, member).arguments("x", token).build();
  }

  static long stampOf(Message message) {
    return message.body().get(0).as(Long.class);
  }

  /** The token that a reply returns, or the number of a tick. */
  static long valueOf(Message message) {
    return message.body().get(1).as(Long.class);
  }

  private boolean serve(IncomingCall call) {
    String member = String.valueOf(call.message().member());
    if (member.equals("Tick")) {
      long tick = lastTick.incrementAndGet();
      bus.emitSignal("/", INTERFACE, "Tick", "xx", ++stamp, tick);
      bus.emitPropertiesChanged("/clock", Clock.class, "Ticks");
    }
    if (member.equals("Tick") || member.equals("Echo")) {
      call.reply("xx", ++stamp, call.message().body().get(0).as(Long.class));
    } else if (member.equals("Note")) {
      notes.incrementAndGet();
    }
    return true;
  }

  @Override
  public void close() {
    bus.closeUnref();
  }
}
