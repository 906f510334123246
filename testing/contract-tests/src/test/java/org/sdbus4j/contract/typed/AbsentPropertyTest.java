package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.managedObjects;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.Subtree;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Properties that have a value only at times, and getters that fail. */
@ExtendWith(BusExtension.class)
class AbsentPropertyTest {
  @BusInterface(INTERFACE)
  interface Radio {
    @Property
    Optional<@Sig("u") Long> level();

    @Property
    Flux<Optional<@Sig("u") Long>> levelChanges();
  }

  @BusInterface(INTERFACE)
  interface OtherForms {
    @Property
    @Member("Level")
    CompletableFuture<Optional<@Sig("u") Long>> future();

    @Property
    @Member("Level")
    Mono<Optional<@Sig("u") Long>> mono();

    @Property
    @Member("Level")
    Flux<@Sig("u") Long> plain();
  }

  private static final class Tuner implements Radio {
    private final Sinks.Many<Optional<Long>> changes = Sinks.many().multicast().directBestEffort();
    private volatile Optional<Long> level = Optional.empty();

    void set(Optional<Long> value) {
      level = value;
      changes.emitNext(value, Sinks.EmitFailureHandler.FAIL_FAST);
    }

    @Override
    public Optional<Long> level() {
      return level;
    }

    @Override
    public Flux<Optional<Long>> levelChanges() {
      return changes.asFlux();
    }
  }

  @Test
  void everyGetterIsEmptyOrPresentAsTheServiceIs(Bus service, Bus client) {
    Tuner tuner = new Tuner();
    Radio radio = serve(service, client, Radio.class, tuner);
    OtherForms other = client.proxy(OtherForms.class, NAME, PATH);
    for (Optional<Long> value : List.of(Optional.of(7L), Optional.<Long>empty())) {
      tuner.set(value);
      assertThat(radio.level()).isEqualTo(value);
      assertThat(Await.result(other.future())).isEqualTo(value);
      assertThat(other.mono().block(Await.PATIENCE)).isEqualTo(value);
      var added = (ObjectEvent.Added) client.managedObjects(NAME, "/").blockFirst(Await.PATIENCE);
      assertThat(added.property(Radio.class, "Level").map(level -> level.as(Long.class)))
          .isEqualTo(value);
    }
    assertError(ErrorNames.UNKNOWN_OBJECT, client.proxy(Radio.class, NAME, "/typo")::level);
    assertError(ErrorNames.UNKNOWN_PROPERTY, () -> other.plain().blockFirst(Await.PATIENCE));
  }

  @Test
  void optionalStreamIsEmptyAndPresentInTurn(Bus service, Bus client) {
    Tuner tuner = new Tuner();
    BlockingQueue<Object> seen = collect(serve(service, client, Radio.class, tuner).levelChanges());
    BlockingQueue<Message> signals =
        listen(client, MatchRule.signal(NAME, PATH, PROPERTIES, "PropertiesChanged"));
    assertThat(Await.next(seen)).isEqualTo(Optional.empty());
    tuner.set(Optional.empty());
    assertThat(Await.next(signals).body())
        .hasToString("('" + INTERFACE + "', @a{sv} {}, ['Level'])");
    for (Optional<Long> value : List.of(Optional.of(7L), Optional.<Long>empty(), Optional.of(7L))) {
      tuner.set(value);
      assertThat(Await.next(seen)).isEqualTo(value);
    }
    service.releaseName(NAME);
    assertThat(Await.next(seen)).isEqualTo(Optional.empty());
  }

  @Test
  void optionalStreamIsEmptyWhileItsObjectIsRemoved(Bus service, Bus client) {
    Tuner tuner = new Tuner();
    tuner.set(Optional.of(7L));
    service.addObjectManager("/").setFloating(true);
    Slot slot = service.export(PATH, Radio.class, tuner);
    service.requestName(NAME);
    BlockingQueue<Object> seen = collect(client.proxy(Radio.class, NAME, PATH).levelChanges());
    assertThat(Await.next(seen)).isEqualTo(Optional.of(7L));
    slot.close();
    assertThat(Await.next(seen)).isEqualTo(Optional.empty());
    service.export(PATH, Radio.class, tuner).setFloating(true);
    assertThat(Await.next(seen)).isEqualTo(Optional.of(7L));
  }

  @Test
  void streamsOutlastEachLibrarysWordForAbsence(Bus service, Bus client) {
    AtomicReference<Object> state = new AtomicReference<>(0L);
    service
        .addObject(
            PATH,
            call -> {
              if (state.get() instanceof String error) {
                throw new BusException(error, "No such property 'Level'");
              }
              call.reply("v", Variant.of("u", state.get()));
              return true;
            })
        .setFloating(true);
    service.requestName(NAME);
    BlockingQueue<Object> plain = collect(client.proxy(OtherForms.class, NAME, PATH).plain());
    BlockingQueue<Object> optional = collect(client.proxy(Radio.class, NAME, PATH).levelChanges());
    assertThat(Await.next(plain)).isEqualTo(0L);
    assertThat(Await.next(optional)).isEqualTo(Optional.of(0L));
    long level = 0;
    for (String error :
        List.of(
            ErrorNames.INVALID_ARGS,
            ErrorNames.UNKNOWN_PROPERTY,
            "org.bluez.Device1.UnknownProperty",
            "org.freedesktop.DBus.Python.KeyError")) {
      state.set(error);
      invalidate(service);
      assertThat(Await.next(optional)).isEqualTo(Optional.empty());
      state.set(++level);
      invalidate(service);
      assertThat(Await.next(plain)).isEqualTo(level);
      assertThat(Await.next(optional)).isEqualTo(Optional.of(level));
    }
    state.set(ErrorNames.ACCESS_DENIED);
    invalidate(service);
    assertThat(Await.next(optional)).asString().contains(ErrorNames.ACCESS_DENIED);
  }

  private static void invalidate(Bus service) {
    service.emitSignal(
        PATH, PROPERTIES, "PropertiesChanged", "sa{sv}as", INTERFACE, Map.of(), List.of("Level"));
  }

  @BusInterface(INTERFACE)
  interface Unsettable {
    @Property
    void setLevel(Optional<Long> level);
  }

  @Test
  void setterCannotTakeAnOptional(Bus client) {
    assertThatThrownBy(() -> client.proxy(Unsettable.class, NAME, PATH))
        .hasMessageContainingAll("setLevel", "cannot unset");
  }

  @BusInterface(INTERFACE)
  interface Faulty {
    @Property
    int good();

    @Property
    default int refusing() {
      throw new BusException(ErrorNames.UNKNOWN_PROPERTY, "Not now");
    }

    @Property
    default int throwing() {
      throw new IllegalStateException("A bug");
    }

    @Property
    default CompletableFuture<Integer> late() {
      return CompletableFuture.supplyAsync(this::throwing);
    }

    @Property
    default String nothing() {
      return null;
    }

    @Property
    default @Sig("u") long negative() {
      return -1;
    }

    @Property
    default Variant maybe() {
      return Variant.parse("@mi 1");
    }
  }

  @Test
  void faultyGettersSpoilNoMessageForTheOthers(Bus service, Bus client, CapturedLog log) {
    service.addObjectManager("/").setFloating(true);
    BlockingQueue<Message> signals =
        listen(client, MatchRule.parse("type='signal',sender='" + service.uniqueName() + "'"));
    Faulty faulty = serve(service, client, Faulty.class, () -> 1);
    String table = "{'Good': <1>}";
    assertThat(Await.next(signals).body().toString()).contains(table);
    assertThat(client.call(NAME, PATH, PROPERTIES, "GetAll", "s", INTERFACE).body().get(0))
        .hasToString(table);
    assertThat(managedObjects(client, "/").toString()).contains(table);
    service.emitPropertiesChanged(PATH, Faulty.class);
    assertThat(Await.next(signals).body().toString())
        .contains(table, "['Late', 'Maybe', 'Negative', 'Nothing', 'Refusing', 'Throwing']");
    assertThat(String.join("\n", log.entries()))
        .contains("of Late", "of Maybe", "of Negative", "of Nothing", "of Throwing")
        .doesNotContain("Refusing");
    assertError(ErrorNames.FAILED, faulty::throwing);
    assertError(ErrorNames.FAILED, faulty::maybe);
  }

  @Test
  void objectThatCannotBeFoundIsLeftOutOfTheList(Bus service, Bus client, CapturedLog log) {
    Subtree<Radio> radios =
        new Subtree<>() {
          @Override
          public Radio find(String path) {
            if (path.equals("/radios/bad")) {
              throw new IllegalStateException("A bug");
            }
            return new Tuner();
          }

          @Override
          public Collection<String> paths() {
            return List.of("/radios/bad", "/radios/good");
          }
        };
    service.exportSubtree("/radios", Radio.class, radios).setFloating(true);
    service.requestName(NAME);
    assertThat(managedObjects(client, "/").toString()).contains("/good").doesNotContain("/bad");
    log.await("/radios/bad");
  }
}
