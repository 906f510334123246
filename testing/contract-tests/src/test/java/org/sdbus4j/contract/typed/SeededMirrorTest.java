package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.NAME;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Mirror;
import org.sdbus4j.NameFlag;
import org.sdbus4j.Slot;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.contract.Example;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

/** A service changes, adds, removes and restarts at random, and each mirror must end up right. */
@ExtendWith(BusExtension.class)
class SeededMirrorTest {
  private static final String FIRST = "/sensor0";

  private final Map<String, Sensor.Served> sensors = new HashMap<>();
  private final Map<String, Slot> slots = new HashMap<>();
  private Bus service;

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("sdbus4j.test.seeds", 4));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void mirrorsEndEqualToGetManagedObjects(long seed, TestBus buses, Bus client) {
    SplittableRandom random = new SplittableRandom(seed);
    add(FIRST, 0);
    restart(buses, random);
    Mirror<Sensor> one = client.mirror(Sensor.class, NAME, FIRST);
    TreeMirror fromTheStart = client.mirrorTree(NAME, "/");
    Set<ObjectPath> told = ConcurrentHashMap.newKeySet();
    told.add(ObjectPath.of(FIRST));
    AtomicBoolean inTurn = new AtomicBoolean(true);
    fromTheStart
        .events()
        .subscribe(
            event -> {
              boolean fits =
                  event instanceof TreeEvent.Added
                      ? told.add(event.path())
                      : event instanceof TreeEvent.Removed
                          ? told.remove(event.path())
                          : told.contains(event.path());
              inTurn.compareAndSet(true, fits);
            },
            ignored -> {});

    for (int round = 0; round < 4; round++) {
      // This one is filled while the service is changing.
      Future<TreeMirror> joining = client.mirrorTreeAsync(NAME, "/");
      while (!joining.isDone()) {
        step(random);
      }
      TreeMirror late = Await.result(joining);
      for (int i = 0; i < 100; i++) {
        if (random.nextInt(60) == 0) {
          restart(buses, random);
        }
        step(random);
      }
      Await.until(
          "the service is seen",
          () -> client.nameOwner(NAME).equals(Optional.of(service.uniqueName())));
      Map<ObjectPath, List<Object>> truth = listed(client);
      Await.until(
          "both trees equal " + truth,
          () ->
              truth.equals(held(fromTheStart))
                  && truth.equals(held(late))
                  && told.equals(truth.keySet()));
      Await.until(
          "the single mirror agrees",
          () -> Objects.equals(valuesOf(one.proxy()), truth.get(ObjectPath.of(FIRST))));
      late.close();
    }
    assertThat(inTurn).as("each object is added before it changes or goes").isTrue();
  }

  private void step(SplittableRandom random) {
    String path = "/sensor" + random.nextInt(6);
    Sensor.Served sensor = sensors.get(path);
    if (sensor == null) {
      add(path, random.nextInt());
      slots.put(path, service.export(path, Sensor.class, sensors.get(path)));
    } else if (random.nextInt(8) == 0) {
      sensors.remove(path);
      slots.remove(path).close();
    } else {
      List<String> names = new ArrayList<>(List.of("Level"));
      sensor.level = random.nextInt();
      if (random.nextBoolean()) {
        sensor.signal =
            random.nextBoolean() ? Optional.empty() : Optional.of((short) random.nextInt(100));
        names.add("Signal");
      }
      if (random.nextBoolean()) {
        sensor.report = "report " + random.nextInt();
        names.add("Report");
      }
      service.emitPropertiesChanged(path, Sensor.class, names.toArray(String[]::new));
    }
    if (random.nextInt(10) == 0) {
      Example.roundTrip(service);
    }
  }

  private void add(String path, int level) {
    sensors.put(path, new Sensor.Served(level));
  }

  /** The new service has other values, and takes its name before or after it exports. */
  private void restart(TestBus buses, SplittableRandom random) {
    Bus old = service;
    if (old != null && random.nextBoolean()) {
      old.disconnect();
    }
    service = buses.connect();
    service.addObjectManager("/").setFloating(true);
    boolean nameFirst = old != null && random.nextBoolean();
    if (nameFirst) {
      takeName();
    }
    sensors.replaceAll((path, unused) -> new Sensor.Served(random.nextInt()));
    sensors.forEach((path, sensor) -> slots.put(path, service.export(path, Sensor.class, sensor)));
    if (!nameFirst) {
      takeName();
    }
    if (old != null) {
      old.disconnect();
    }
  }

  private void takeName() {
    service.requestName(NAME, NameFlag.ALLOW_REPLACEMENT, NameFlag.REPLACE_EXISTING);
  }

  private static Map<ObjectPath, List<Object>> listed(Bus client) {
    Variant objects =
        client
            .call(NAME, "/", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
            .body()
            .get(0);
    Map<ObjectPath, List<Object>> listed = new HashMap<>();
    objects
        .as(Codec.of(new TypeToken<Map<ObjectPath, Map<String, Map<String, Variant>>>>() {}))
        .forEach(
            (path, interfaces) -> {
              Map<String, Variant> values = interfaces.get(Sensor.INTERFACE);
              listed.put(
                  path,
                  List.of(
                      values.get("Level").as(Integer.class),
                      Optional.ofNullable(values.get("Signal")).map(value -> value.as(Short.class)),
                      values.get("Report").as(String.class)));
            });
    return listed;
  }

  private static Map<ObjectPath, List<Object>> held(TreeMirror tree) {
    Map<ObjectPath, List<Object>> held = new HashMap<>();
    tree.objects(Sensor.class).forEach((path, sensor) -> held.put(path, valuesOf(sensor)));
    return held;
  }

  /** Null for an object that is not there. */
  private static List<Object> valuesOf(Sensor sensor) {
    try {
      return List.of(sensor.level(), sensor.signal(), sensor.report());
    } catch (BusException gone) {
      return null;
    }
  }
}
