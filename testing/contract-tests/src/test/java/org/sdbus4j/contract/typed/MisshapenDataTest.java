package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.typed.Steps.MANAGER;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.collect;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.Flux;

/** Streams of a service whose standard signals and replies have the wrong types. */
@ExtendWith(BusExtension.class)
class MisshapenDataTest {
  @BusInterface(INTERFACE)
  interface Player {
    @Property
    Flux<String> statusChanges();

    @Property
    @Member("Status")
    Flux<Optional<String>> optionalStatus();
  }

  /** The arguments of the reply to any call. */
  private final AtomicReference<String> answer = new AtomicReference<>();

  private void start(Bus service, String first) {
    answer.set(first);
    service
        .addObject(
            PATH,
            call -> {
              call.reply(Variant.parse(answer.get()));
              return true;
            })
        .setFloating(true);
    service.requestName(NAME);
  }

  private static void emit(Bus service, String interfaceName, String member, String arguments) {
    Variant tuple = Variant.parse(arguments);
    service.send(Message.signal(PATH, interfaceName, member).body(tuple).build());
  }

  private static void change(Bus service, String rest) {
    emit(service, PROPERTIES, "PropertiesChanged", "('" + INTERFACE + "', " + rest + ")");
  }

  @Test
  void propertyStreamTakesWhatIsClearAndFetchesTheRest(Bus service, Bus client, CapturedLog log) {
    start(service, "(<'a'>,)");
    BlockingQueue<Object> seen = collect(client.proxy(Player.class, NAME, PATH).statusChanges());
    assertThat(Await.next(seen)).isEqualTo("a");
    for (String clear :
        List.of("{'Status': <'b'>}, @an []", "{'Status': 'b'}", "{'Status': <<'b'>>}, @as [], 1")) {
      change(service, clear);
      assertThat(Await.next(seen)).isEqualTo("b");
    }
    for (String unclear :
        List.of("", "1", "[('Status', 'x')]", "@as [], [1]", "{'Status': <1>}, @as []")) {
      String value = "after " + unclear.hashCode();
      answer.set("('" + value + "',)");
      change(service, unclear);
      assertThat(Await.next(seen)).isEqualTo(value);
    }
    assertThat(log.entries()).singleElement().asString().contains("WARNING", "'sa{sv}an'");
  }

  @Test
  void onlyAFirstValueOfTheWrongTypeEndsAStream(Bus service, Bus client, CapturedLog log) {
    start(service, "(<1>,)");
    Flux<Optional<String>> stream = client.proxy(Player.class, NAME, PATH).optionalStatus();
    assertError(ErrorNames.INVALID_SIGNATURE, () -> stream.blockFirst(Await.PATIENCE));
    answer.set("(<'a'>,)");
    BlockingQueue<Object> seen = collect(stream);
    assertThat(Await.next(seen)).isEqualTo(Optional.of("a"));
    for (String odd : List.of("(<1>,)", "()")) {
      answer.set(odd);
      change(service, "@a{sv} {}, ['Status']");
      assertThat(Await.next(seen)).isEqualTo(Optional.empty());
      change(service, "{'Status': <'a'>}, @as []");
      assertThat(Await.next(seen)).isEqualTo(Optional.of("a"));
    }
    assertThat(log.entries()).singleElement().asString().contains("expected 's', found 'i'");
  }

  @Test
  void objectViewTakesWhatIsClearAndFetchesTheDifferences(
      Bus service, Bus client, CapturedLog log) {
    start(service, "({'/a': {'x.A': {'P': 1}}, '/b': {'x.B': {'P': 2}}},)");
    BlockingQueue<Object> seen =
        collect(
            client
                .managedObjects(NAME, PATH)
                .map(
                    e -> (e instanceof ObjectEvent.Added ? "+" : "-") + e.path() + e.interfaces()));
    assertThat(List.of(Await.next(seen), Await.next(seen))).containsExactly("+/a[x.A]", "+/b[x.B]");
    emit(service, MANAGER, "InterfacesAdded", "('/c', {'x.C': @as []})");
    assertThat(Await.next(seen)).isEqualTo("+/c[x.C]");
    emit(service, MANAGER, "InterfacesRemoved", "('/c', [<'x.C'>])");
    assertThat(Await.next(seen)).isEqualTo("-/c[x.C]");

    answer.set("({'/a': {'x.A': {'P': 1}}, '/d': {'x.D': {'P': 2}}},)");
    emit(service, MANAGER, "InterfacesAdded", "('/d', ['x.D'])");
    assertThat(List.of(Await.next(seen), Await.next(seen))).containsExactly("-/b[x.B]", "+/d[x.D]");
    answer.set("({'/a': {'x.A': {'P': 1}}},)");
    emit(service, MANAGER, "InterfacesRemoved", "('/d',)");
    assertThat(Await.next(seen)).isEqualTo("-/d[x.D]");
    assertThat(log.entries()).singleElement().asString().contains("WARNING", "list of objects");
  }

  @Test
  void viewFailsIfItsFirstListMakesNoSense(Bus service, Bus client) {
    start(service, "(1,)");
    assertThatThrownBy(() -> client.managedObjects(NAME, PATH).blockFirst(Await.PATIENCE))
        .hasMessageContaining("listed its objects as 'i'");
  }
}
