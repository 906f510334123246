package org.sdbus4j.contract.typed;

import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** A property of each way of announcing. */
@BusInterface("org.example.Gauge1")
interface Gauge {
  String BUS_NAME = "org.example.Gauge1";

  @Property
  int level();

  @Property
  void level(int level);

  @Property
  Flux<Integer> levelChanges();

  @Property(emits = Property.Emits.INVALIDATION)
  int bulk();

  @Property
  Flux<Integer> bulkChanges();

  @Property(emits = Property.Emits.CONST)
  String model();

  @Property(emits = Property.Emits.NOTHING)
  int uptime();

  void reset();

  /** Level and Bulk have the same value. */
  final class Service implements Gauge {
    final Sinks.Many<Integer> changes = Sinks.many().multicast().directBestEffort();
    private volatile int value;

    Service(int value) {
      this.value = value;
    }

    @Override
    public int level() {
      return value;
    }

    @Override
    public synchronized void level(int level) {
      value = level;
      changes.tryEmitNext(level);
    }

    @Override
    public Flux<Integer> levelChanges() {
      return changes.asFlux();
    }

    @Override
    public int bulk() {
      return value;
    }

    @Override
    public Flux<Integer> bulkChanges() {
      return changes.asFlux();
    }

    @Override
    public String model() {
      return "G-1";
    }

    @Override
    public int uptime() {
      return 9;
    }

    @Override
    public void reset() {
      level(0);
    }
  }
}
