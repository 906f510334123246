package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@ExtendWith(BusExtension.class)
class PropertyTest {
  private static final MatchRule CHANGES =
      MatchRule.signal(NAME, PATH, PROPERTIES, "PropertiesChanged");

  @BusInterface(INTERFACE)
  interface Player {
    @Property
    boolean isMuted();

    @Property
    void setMuted(boolean muted);

    @Property
    Variant getExtra();

    @Property
    void setExtra(Variant extra);

    @Property
    CompletableFuture<String> title();

    @Property
    Mono<Void> title(String title);

    @Property
    void password(String password);

    @Property
    @Member("sample-rate")
    Flux<@Sig("u") Long> rates();
  }

  private static final class Playing implements Player {
    volatile boolean muted;
    volatile Variant extra = Variant.parse("0");
    volatile String title = "";

    @Override
    public boolean isMuted() {
      return muted;
    }

    @Override
    public void setMuted(boolean muted) {
      this.muted = muted;
    }

    @Override
    public Variant getExtra() {
      return extra;
    }

    @Override
    public void setExtra(Variant extra) {
      this.extra = extra;
    }

    @Override
    public CompletableFuture<String> title() {
      return CompletableFuture.supplyAsync(() -> title);
    }

    @Override
    public Mono<Void> title(String title) {
      return Mono.fromRunnable(() -> this.title = title);
    }

    @Override
    public void password(String password) {
      title = "unlocked";
    }

    @Override
    public Flux<Long> rates() {
      return Flux.just(8000L, 44100L);
    }
  }

  @Test
  void propertiesOfEveryShapeAreReadAndWritten(Bus service, Bus client) {
    Player player = serve(service, client, Player.class, new Playing());
    player.setMuted(true);
    player.title("song").block(Await.PATIENCE);
    assertThat(player.isMuted()).isTrue();
    assertThat(Await.result(player.title())).isEqualTo("song");
    assertThat(player.rates().blockFirst(Await.PATIENCE)).isEqualTo(44100L);
    for (String text : List.of("<1>", "@a{sv} {}", "@as []", "(1, 'x')")) {
      player.setExtra(Variant.parse(text));
      assertThat(player.getExtra()).isEqualTo(Variant.parse(text));
    }
    player.password("secret");
    assertThat(client.call(NAME, PATH, PROPERTIES, "GetAll", "s", INTERFACE).body())
        .hasToString(
            "({'Extra': <<(1, 'x')>>, 'Muted': <true>, 'sample-rate': <uint32 44100>, 'Title': <'unlocked'>},)");
    assertError(
        ErrorNames.ACCESS_DENIED,
        () -> client.call(NAME, PATH, PROPERTIES, "Get", "ss", INTERFACE, "Password"));
    assertThatThrownBy(() -> player.setExtra(null)).isInstanceOf(ValueException.class);
  }

  @Test
  void writeIsAnnouncedAheadOfItsReplyUnlessItCannotBeRead(Bus service, Bus client) {
    Player player = serve(service, client, Player.class, new Playing());
    BlockingQueue<Message> changes = listen(client, CHANGES);
    player.password("secret");
    Message reply =
        client.call(
            NAME, PATH, PROPERTIES, "Set", "ssv", INTERFACE, "Muted", Variant.parse("true"));
    Message change = Await.next(changes);
    assertThat(change.body()).hasToString("('" + INTERFACE + "', {'Muted': <true>}, @as [])");
    assertThat(change.sequence()).isLessThan(reply.sequence());
  }

  @Test
  void eachPropertyIsAnnouncedAsItDeclares(Bus service, Bus client) {
    serve(service, client, Gauge.class, new Gauge.Service(4));
    BlockingQueue<Message> changes = listen(client, CHANGES);
    service.emitPropertiesChanged(PATH, Gauge.class, "Model", "Uptime");
    service.emitPropertiesChanged(PATH, Gauge.class);
    assertThat(Await.next(changes).body())
        .hasToString("('org.example.Gauge1', {'Level': <4>}, ['Bulk'])");
    assertError(
        ErrorNames.UNKNOWN_PROPERTY,
        () -> service.emitPropertiesChanged(PATH, Gauge.class, "level"));
    assertError(ErrorNames.UNKNOWN_OBJECT, () -> service.emitPropertiesChanged("/", Gauge.class));
  }

  @Test
  void wrongWritesAreRefusedAndChangeNothing(Bus service, Bus client) {
    Gauge gauge = serve(service, client, Gauge.class, new Gauge.Service(4));
    Map.of(
            "Model",
            ErrorNames.PROPERTY_READ_ONLY,
            "Bulk",
            ErrorNames.PROPERTY_READ_ONLY,
            "Level",
            ErrorNames.INVALID_ARGS,
            "Other",
            ErrorNames.UNKNOWN_PROPERTY)
        .forEach(
            (name, error) ->
                assertError(
                    error,
                    () ->
                        client.call(
                            NAME,
                            PATH,
                            PROPERTIES,
                            "Set",
                            "ssv",
                            Gauge.BUS_NAME,
                            name,
                            Variant.parse("'x'"))));
    assertThat(gauge.level()).isEqualTo(4);
  }

  record Point(int x, String name) {}

  @BusInterface(INTERFACE)
  interface Nested {
    @Property
    Point point();

    @Property
    List<Map<String, Variant>> tables();

    @Property
    List<ObjectPath> paths();
  }

  @Test
  void containersKeepTheirTypesAtAnyDepth(Bus service, Bus client) {
    List<Map<String, Variant>> tables =
        List.of(
            Map.of(),
            Map.of("p", Variant.parse("(1, 'x')")),
            Map.of("e", Variant.parse("@a{sv} {}")));
    record Values(Point point, List<Map<String, Variant>> tables, List<ObjectPath> paths)
        implements Nested {}
    Nested nested =
        serve(service, client, Nested.class, new Values(new Point(1, "x"), tables, List.of()));
    assertThat(nested.tables()).isEqualTo(tables);
    assertThat(nested.paths()).isEmpty();
    assertThat(nested.tables().get(1).get("p").as(Point.class)).isEqualTo(nested.point());
    Variant all = client.call(NAME, PATH, PROPERTIES, "GetAll", "s", "").body().get(0);
    assertThat(all)
        .isEqualTo(
            Variant.parse(
                "{'Paths': <@ao []>, 'Point': <(1, 'x')>, 'Tables': <[@a{sv} {}, {'p': <(1, 'x')>}, {'e': <@a{sv} {}>}]>}"));
    ObjectEvent.Added added =
        (ObjectEvent.Added) client.managedObjects(NAME, "/").blockFirst(Await.PATIENCE);
    assertThat(added.property(Nested.class, "Point").orElseThrow().as(Point.class))
        .isEqualTo(nested.point());
    assertThat(added.property(Nested.class, "Paths")).contains(Variant.parse("@ao []"));
  }
}
