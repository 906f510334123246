package org.sdbus4j.fault.schedule;

import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.NameFlag;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import reactor.core.publisher.Flux;

/** A service to mirror, whose values, objects and owner change. No value comes twice. */
final class Gauges implements AutoCloseable {
  static final String NAME = "org.example.Gauges";

  /** The one object that every owner has. */
  static final String MAIN = "/gauge0";

  @BusInterface("org.example.Gauge1")
  interface Gauge {
    @Property
    long level();

    @Property
    Flux<Long> levelChanges();

    /** The same number as the level. */
    @Property(emits = Property.Emits.INVALIDATION)
    long copy();

    @Property(emits = Property.Emits.INVALIDATION)
    Flux<Long> copyChanges();
  }

  private final class Needle implements Gauge {
    private final String path;

    Needle(String path) {
      this.path = path;
    }

    @Override
    public long level() {
      long level = levels.getOrDefault(path, 0L);
      jitter.pause("in a getter");
      return level;
    }

    @Override
    public long copy() {
      return level();
    }

    @Override
    public Flux<Long> levelChanges() {
      return Flux.empty();
    }

    @Override
    public Flux<Long> copyChanges() {
      return Flux.empty();
    }
  }

  final Map<String, Long> levels = new ConcurrentHashMap<>();
  private final String address;
  private final Jitter jitter;
  private final AtomicLong values = new AtomicLong();
  private final Map<String, Slot> slots = new HashMap<>();
  private @Nullable Bus owner;

  Gauges(String address, Jitter jitter) {
    this.address = address;
    this.jitter = jitter;
  }

  synchronized void change(SplittableRandom random) {
    String path = "/gauge" + random.nextInt(3);
    if (random.nextInt(10) == 0) {
      replaceOwner();
    } else if (!slots.containsKey(path)) {
      add(owner, path);
    } else if (!path.equals(MAIN) && random.nextBoolean()) {
      slots.remove(path).close();
      levels.remove(path);
    } else {
      levels.put(path, values.incrementAndGet());
      owner.emitPropertiesChanged(path, Gauge.class);
    }
  }

  /** The name always has an owner, so that a mirror can be opened at any time. */
  synchronized void replaceOwner() {
    Bus next = Bus.connect(address);
    slots.clear();
    levels.keySet().removeIf(path -> !path.equals(MAIN));
    add(next, MAIN);
    next.requestName(NAME, NameFlag.ALLOW_REPLACEMENT, NameFlag.REPLACE_EXISTING);
    close();
    owner = next;
  }

  private void add(Bus bus, String path) {
    levels.put(path, values.incrementAndGet());
    slots.put(path, bus.export(path, Gauge.class, new Needle(path)).setFloating(true));
  }

  @Override
  public synchronized void close() {
    if (owner != null) {
      owner.closeUnref();
    }
  }
}
