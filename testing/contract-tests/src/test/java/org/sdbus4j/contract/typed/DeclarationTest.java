package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Member;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

@ExtendWith(BusExtension.class)
class DeclarationTest {
  interface Unmarked {
    void run();
  }

  @BusInterface("nodots")
  interface BadName {}

  @BusInterface(INTERFACE)
  interface BadMember {
    @Member("a.b")
    void run();
  }

  @BusInterface(INTERFACE)
  interface Overloaded {
    void run(int a);

    @Member("Run")
    String start(int a);
  }

  @BusInterface(INTERFACE)
  interface Untyped {
    void run(Thread a);
  }

  @BusInterface(INTERFACE)
  interface Maybe {
    Optional<String> run();
  }

  @BusInterface(INTERFACE)
  interface Unfit {
    @Sig("s")
    int run();
  }

  @BusInterface(INTERFACE)
  interface Streaming {
    Flux<String> run();
  }

  @BusInterface(INTERFACE)
  interface PlainSignal {
    @Signal
    String run();
  }

  @BusInterface(INTERFACE)
  interface Both {
    @Signal
    @Property
    Flux<String> run();
  }

  @BusInterface(INTERFACE)
  interface Indexed {
    @Property
    int run(int index);
  }

  @BusInterface(INTERFACE)
  interface TwoTypes {
    @Property
    int run();

    @Property
    void run(String a);
  }

  @BusInterface(INTERFACE)
  interface Constant {
    @Property(emits = Property.Emits.CONST)
    int run();

    @Property
    void run(int a);
  }

  @BusInterface(INTERFACE)
  interface Unanswered {
    @CallOptions(flags = MessageFlag.NO_REPLY)
    int run();
  }

  @BusInterface(INTERFACE)
  interface Negative {
    @CallOptions(timeoutMillis = -1)
    void run();
  }

  @BusInterface(INTERFACE)
  interface Wrapper {
    @Sig("u")
    Mono<Long> run();
  }

  @SuppressWarnings("rawtypes") // The fault under test.
  @BusInterface(INTERFACE)
  interface Raw {
    CompletableFuture run();
  }

  @BusInterface(INTERFACE)
  interface Unbound<T> {
    List<T> run();
  }

  @BusInterface(INTERFACE)
  interface Hollow {
    void run(Empty a);
  }

  @BusInterface(INTERFACE)
  interface Closing extends AutoCloseable {}

  @BusInterface(value = INTERFACE, errors = IOException.class)
  interface Unnamed {
    void run();
  }

  @BusInterface(INTERFACE)
  interface Wordless {
    void run() throws Silent;
  }

  @BusInterface(INTERFACE)
  public interface Exposed {
    Point run();
  }

  @BusInterface(INTERFACE)
  interface HalfNamed {
    @Property
    @Member("RUN")
    int getRun();

    @Property
    void run(int a);
  }

  @BusInterface(INTERFACE)
  interface HalfFollowed {
    @Property
    @Member("UUIDs")
    List<String> uuids();

    @Property
    Flux<List<String>> uuidsChanges();
  }

  @BusInterface(INTERFACE)
  interface Pollable {
    Future<String> run();
  }

  @BusInterface(INTERFACE)
  interface Loose {
    Map<String, Object> run();
  }

  @BusInterface(INTERFACE)
  interface Referring {
    Open run();
  }

  record Empty() {}

  record Point(int x, int y) {}

  @BusError("org.example.Error.Silent")
  static final class Silent extends Exception {
    private static final long serialVersionUID = 1L;
  }

  @Test
  void wrongDeclarationsNameTheMethodAndTheFix(Bus bus) {
    assertWrong(bus, Unmarked.class, "Unmarked", "@BusInterface");
    assertWrong(bus, HalfFollowed.class, "HalfFollowed.uuidsChanges()", "reads UUIDs");
    assertWrong(bus, BadName.class, "BadName", "nodots");
    assertWrong(bus, Closing.class, "AutoCloseable.close()", "default method");
    Map.ofEntries(
            Map.entry(BadMember.class, "a.b"),
            Map.entry(Overloaded.class, "@Member"),
            Map.entry(Untyped.class, "Thread has no wire type"),
            Map.entry(Maybe.class, "use a list"),
            Map.entry(Unfit.class, "cannot be s"),
            Map.entry(Streaming.class, "add @Signal"),
            Map.entry(PlainSignal.class, "returns a Flux"),
            Map.entry(Both.class, "keep one"),
            Map.entry(Indexed.class, "takes no parameters"),
            Map.entry(TwoTypes.class, "A property has one type"),
            Map.entry(HalfNamed.class, "reads RUN; give it a @Member too"),
            Map.entry(Pollable.class, "return a CompletableFuture"),
            Map.entry(Loose.class, "Map<String, Variant>"),
            Map.entry(Referring.class, "an ObjectPath"),
            Map.entry(Constant.class, "drop the setter"),
            Map.entry(Unanswered.class, "make it void"),
            Map.entry(Negative.class, "negative"),
            Map.entry(Wrapper.class, "move it"),
            Map.entry(Raw.class, "type argument"),
            Map.entry(Unbound.class, "type variable T"),
            Map.entry(Hollow.class, "give the record a component"),
            Map.entry(Unnamed.class, "add @BusError"),
            Map.entry(Wordless.class, "needs a constructor"),
            Map.entry(Exposed.class, "make that public"))
        .forEach((type, fix) -> assertWrong(bus, type, type.getSimpleName() + ".run()", fix));
    bus.close();
    assertThat(bus.isOpen()).as("a failed export holds no reference").isFalse();
  }

  private static <T> void assertWrong(Bus bus, Class<T> type, String... words) {
    T object =
        type.cast(
            Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (self, method, values) -> null));
    assertThatIllegalArgumentException()
        .as("%s", type)
        .isThrownBy(() -> bus.proxy(type, NAME, PATH))
        .withMessageContainingAll(words);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.export(PATH, type, object))
        .withMessageContainingAll(words);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.exportSubtree(PATH, type, path -> object))
        .withMessageContainingAll(words);
  }

  @BusInterface(INTERFACE)
  interface Lookalikes {
    @Property
    @Member("IsBusy")
    default boolean isBusy() {
      return true;
    }

    @Property
    int busy();

    @Property
    default void setBusy(int value) {}
  }

  @Test
  void propertiesWithLikeJavaNamesStayApartIfEachHasAGetter(Bus service, Bus client) {
    Lookalikes proxy = serve(service, client, Lookalikes.class, () -> 7);
    assertThat(proxy.isBusy()).isTrue();
    assertThat(proxy.busy()).isEqualTo(7);
  }

  @Test
  void classInPlaceOfItsInterfaceNamesThatInterface(Bus bus) {
    class Named implements Open {
      @Override
      public String name() {
        return "you";
      }
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.export(PATH, Named.class, new Named()))
        .withMessageContaining("such as Open.class");
  }

  @BusInterface(INTERFACE)
  interface Ticking {
    @Signal
    Flux<String> ticks();
  }

  @Test
  void missingStreamFailsTheExportAndLeavesThePathFree(Bus bus) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.export(PATH, Ticking.class, () -> null))
        .withMessageContainingAll("Ticking.ticks()", "Flux.empty()");
    bus.export(PATH, Ticking.class, Flux::never).close();
  }

  @BusInterface(INTERFACE)
  interface Hidden {
    int twice(int value);

    default int sum(int... values) {
      return IntStream.of(values).map(this::twice).sum();
    }

    @Member("Twice")
    default CompletableFuture<Integer> twiceAsync(int value) {
      throw new AssertionError("not served");
    }

    static int helper() {
      return 0;
    }

    @Override
    String toString();
  }

  @BusInterface("org.example.Open1")
  public interface Open {
    String name();

    default String greeting() {
      return "hello " + name();
    }
  }

  interface Joined extends Hidden, Open {}

  @Test
  void defaultMethodsStayLocalAndAnInterfaceStandsForAllItExtends(Bus service, Bus client) {
    Joined joined =
        serve(
            service,
            client,
            Joined.class,
            new Joined() {
              @Override
              public int twice(int value) {
                return 2 * value;
              }

              @Override
              public String name() {
                return "you";
              }
            });
    assertThat(joined.sum(1, 2)).isEqualTo(6);
    assertThat(Await.result(joined.twiceAsync(4))).isEqualTo(8);
    assertThat(joined.greeting()).isEqualTo("hello you");
    assertThat(client.proxy(Open.class, NAME, PATH).greeting()).isEqualTo("hello you");
    for (String local : List.of("Sum", "Helper", "ToString", "Name")) {
      assertError(ErrorNames.UNKNOWN_METHOD, () -> client.call(NAME, PATH, INTERFACE, local));
    }
  }

  interface Store<K, V, R> {
    V find(K key);

    CompletableFuture<R> put(Map<K, List<V>> entries);

    @Property
    K first();

    @Signal
    Flux<V> stored();

    K narrowed(K key);
  }

  interface Numbered<V> extends Store<@Sig("u") Long, V, Void> {
    @Override
    @Sig("t")
    Long narrowed(@Sig("t") Long key);
  }

  @BusInterface(INTERFACE)
  interface Points extends Numbered<Point> {}

  @Test
  void typeVariablesOfSuperInterfacesTakeTheirArguments(Bus service, Bus client) {
    Sinks.Many<Point> sink = Sinks.many().multicast().directBestEffort();
    Points points =
        serve(
            service,
            client,
            Points.class,
            new Points() {
              @Override
              public Point find(Long key) {
                return new Point(key.intValue(), 2);
              }

              @Override
              public CompletableFuture<Void> put(Map<Long, List<Point>> entries) {
                entries.get(1L).forEach(sink::tryEmitNext);
                return CompletableFuture.completedFuture(null);
              }

              @Override
              public Long first() {
                return 1L;
              }

              @Override
              public Flux<Point> stored() {
                return sink.asFlux();
              }

              @Override
              public Long narrowed(Long key) {
                return key;
              }
            });
    BlockingQueue<Object> stored = collect(points.stored());
    assertThat(Await.result(points.put(Map.of(1L, List.of(points.find(points.first())))))).isNull();
    assertThat(Await.next(stored)).isEqualTo(new Point(1, 2));
    assertThat(client.call(NAME, PATH, INTERFACE, "Find", "u", 1).signature()).isEqualTo("ii");
    Store<Long, Point, Void> general = points;
    assertThat(List.of(points.narrowed(1L << 40), general.narrowed(1L << 40)))
        .containsOnly(1L << 40);
  }
}
