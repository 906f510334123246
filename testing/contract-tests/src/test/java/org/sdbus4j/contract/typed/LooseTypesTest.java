package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Lenient;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireUnknown;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Overloaded members, and values that are not quite what was declared. */
@ExtendWith(BusExtension.class)
class LooseTypesTest {
  private static final String NAME = "org.example.Safe";

  record Pair(int a, int b) {}

  enum Mode {
    FAST,
    @WireUnknown
    OTHER
  }

  @Lenient
  @Sig("a{sv}")
  record Track(Optional<Long> length, Optional<List<String>> artist) {}

  @BusInterface(NAME)
  interface Safe {
    String open(String name);

    int open(int handle);

    @Member("Open")
    String openUnsigned(@Sig("u") int handle);

    String play(Mode mode, Track track);

    @Property
    void setTrack(Track track);

    @Signal
    Flux<String> closed();

    @Signal
    @Member("Closed")
    Flux<Pair> closedPair();

    @Signal
    @Member("Closed")
    Flux<@Sig("(ii)") Pair> closedStruct();
  }

  @BusInterface(NAME)
  interface Player {
    Track current();
  }

  private static final class Service implements Safe {
    final Sinks.Many<Integer> closings = Sinks.many().multicast().directBestEffort();

    @Override
    public String open(String name) {
      return "name " + name;
    }

    @Override
    public int open(int handle) {
      return -handle;
    }

    @Override
    public String openUnsigned(int handle) {
      return "unsigned " + handle;
    }

    @Override
    public String play(Mode mode, Track track) {
      return mode + " " + track.length();
    }

    @Override
    public void setTrack(Track track) {}

    @Override
    public Flux<String> closed() {
      return closings.asFlux().map(n -> "#" + n);
    }

    @Override
    public Flux<Pair> closedPair() {
      return closings.asFlux().map(n -> new Pair(n, 0));
    }

    @Override
    public Flux<Pair> closedStruct() {
      return closings.asFlux().map(n -> new Pair(0, n));
    }
  }

  private final Service safe = new Service();

  private String serve(Bus service) {
    service.export("/s", Safe.class, safe);
    return service.uniqueName();
  }

  @Test
  void overloadedMethodsAreToldApartBySignature(Bus service, Bus client) {
    String name = serve(service);
    Safe proxy = client.proxy(Safe.class, name, "/s");
    assertThat(proxy.open("a")).isEqualTo("name a");
    assertThat(proxy.open(3)).isEqualTo(-3);
    assertThat(proxy.openUnsigned(3)).isEqualTo("unsigned 3");
    assertThatThrownBy(() -> client.call(name, "/s", NAME, "Open", "b", true))
        .hasMessageContaining("Open takes 'i' or 's' or 'u', but was given 'b'");
  }

  @Test
  void eachOverloadOfASignalHasItsOwnStream(Bus service, Bus client) {
    Safe proxy = client.proxy(Safe.class, serve(service), "/s");
    var names = new LinkedBlockingQueue<String>();
    var pairs = new LinkedBlockingQueue<Pair>();
    var structs = new LinkedBlockingQueue<Pair>();
    proxy.closed().subscribe(names::add);
    proxy.closedPair().subscribe(pairs::add);
    proxy.closedStruct().subscribe(structs::add);
    assertThat(proxy.open(1)).isEqualTo(-1); // The bus has the matches by now.
    for (int n = 1; n <= 2; n++) {
      safe.closings.tryEmitNext(n).orThrow();
      assertThat(Await.next(names)).isEqualTo("#" + n);
      assertThat(Await.next(pairs)).isEqualTo(new Pair(n, 0));
      assertThat(Await.next(structs)).isEqualTo(new Pair(0, n));
    }
  }

  @Test
  @DaemonOnly
  void busctlAndGdbusSeeEveryOverload(TestBus bus, Bus service) {
    String name = serve(service);
    String address = "--address=" + bus.address();
    assertThat(Command.of("busctl", address, "call", name, "/s", NAME, "Open", "u", "3").output())
        .contains("unsigned 3");
    assertThat(Command.of("busctl", address, "call", name, "/s", NAME, "Open", "i", "3").output())
        .contains("i -3");
    String listed = Command.of("gdbus", "introspect", address, "-d", name, "-o", "/s").output();
    assertThat(listed)
        .contains(
            "Open(in  i ", "Open(in  s ", "Open(in  u ", "Closed(s ", "Closed(i ", "Closed((ii) ");
  }

  @Test
  void serviceRefusesMistypedEntriesEvenOfALenientRecord(Bus service, Bus client) {
    String name = serve(service);
    Variant good = Variant.parse("{'length': <int64 5>}");
    Variant bad = Variant.parse("{'length': <'long'>}");
    assertThat(client.call(name, "/s", NAME, "Play", "sa{sv}", "new", good).reader().readString())
        .isEqualTo("OTHER Optional[5]");
    assertInvalid(() -> client.call(name, "/s", NAME, "Play", "sa{sv}", "FAST", bad));
    assertInvalid(
        () ->
            client.call(
                name, "/s", "org.freedesktop.DBus.Properties", "Set", "ssv", NAME, "Track", bad));
  }

  private static void assertInvalid(Runnable call) {
    assertThatThrownBy(call::run)
        .hasMessageEndingWith("Track.length: expected x, found s")
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errorName()).isEqualTo(ErrorNames.INVALID_ARGS));
  }

  @Test
  void clientOfALenientRecordKeepsTheOtherEntries(Bus service, Bus client) {
    service.addObject(
        "/p",
        call -> {
          call.reply("a{sv}", Variant.parse("{'length': <['long']>, 'artist': <'A'>}"));
          return true;
        });
    assertThat(client.proxy(Player.class, service.uniqueName(), "/p").current())
        .isEqualTo(new Track(Optional.empty(), Optional.of(List.of("A"))));
  }
}
