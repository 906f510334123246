package org.sdbus4j.contract.typed;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import reactor.core.publisher.Flux;

/** An object with a property of each kind that a mirror treats differently. */
@BusInterface(Sensor.INTERFACE)
interface Sensor {
  String INTERFACE = "org.example.Sensor1";

  @Property
  int level();

  @Property
  void setLevel(int level);

  @Property
  default Flux<Integer> levelChanges() {
    return Flux.empty();
  }

  @Property
  List<String> tags();

  @Property
  Optional<Short> signal();

  @Property(emits = Property.Emits.INVALIDATION)
  String report();

  @Property(emits = Property.Emits.NOTHING)
  long uptime();

  /** Counts how often it is read. */
  final class Served implements Sensor {
    final AtomicInteger reads = new AtomicInteger();
    volatile int level;
    volatile List<String> tags = List.of();
    volatile Optional<Short> signal = Optional.empty();
    volatile String report = "";
    volatile long uptime;

    Served(int level) {
      this.level = level;
    }

    @Override
    public int level() {
      reads.incrementAndGet();
      return level;
    }

    @Override
    public void setLevel(int value) {
      level = value;
    }

    @Override
    public List<String> tags() {
      return tags;
    }

    @Override
    public Optional<Short> signal() {
      return signal;
    }

    @Override
    public String report() {
      return report;
    }

    @Override
    public long uptime() {
      return uptime;
    }
  }
}
