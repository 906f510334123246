package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.MANAGER;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.managedObjects;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.Subtree;
import org.sdbus4j.UnverifiedProcess;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.NotThroughProxy;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class GuardTest {
  private static final String STRANGER = "65534";
  private static final int SECRET = 424242;
  private static final List<String> CALL = List.of("call", NAME, PATH, Gauge.BUS_NAME, "Reset");
  private static final List<String> GET =
      List.of("get-property", NAME, PATH, Gauge.BUS_NAME, "Level");
  private static final List<String> SET =
      List.of("set-property", NAME, PATH, Gauge.BUS_NAME, "Level", "i", "1");
  private static final List<String> GET_ALL =
      List.of("call", NAME, PATH, PROPERTIES, "GetAll", "s", "");
  private static final List<String> LIST = List.of("call", NAME, "/", MANAGER, "GetManagedObjects");

  @BusInterface(INTERFACE)
  interface Mirror {
    @Property
    String caller();
  }

  private TestBus buses;
  private Bus service;

  @BeforeEach
  void start(TestBus buses) {
    this.buses = buses;
    service = buses.connect();
  }

  /** The numbers in a line of this process's status. */
  private static List<Long> own(String key) {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/status"))) {
      return lines
          .filter(line -> line.startsWith(key + ":"))
          .flatMap(line -> Stream.of(line.split("\\s+")).skip(1))
          .map(Long::valueOf)
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long ownUid() {
    return own("Uid").get(1);
  }

  private Command stranger(List<String> words) {
    assumeTrue(ownUid() == 0, "Only root can run a caller of another user");
    buses.running().admitOtherUsers();
    return Command.of(
            "setpriv",
            "--reuid=" + STRANGER,
            "--regid=" + STRANGER,
            "--clear-groups",
            "--pdeathsig=KILL")
        .arguments("busctl", "--address=" + buses.running().busctlAddress())
        .arguments(words.toArray(String[]::new));
  }

  private void assertRefused(List<String> words) {
    Command.Result result = stranger(words).run();
    assertThat(result.exitCode()).as("%s", words).isNotZero();
    assertThat(result.errors()).containsAnyOf("Access denied", "is not permitted");
  }

  private Gauge.Service export(Guard guard) {
    Gauge.Service gauge = new Gauge.Service(SECRET);
    service.export(PATH, Gauge.class, gauge, guard).setFloating(true);
    service.requestName(NAME);
    return gauge;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anotherUserIsRefusedOnEveryWayIn(boolean asSubtree, Bus client) {
    Gauge.Service gauge = new Gauge.Service(SECRET);
    Subtree<Gauge> subtree =
        new Subtree<>() {
          @Override
          public Gauge find(String path) {
            return gauge;
          }

          @Override
          public Collection<String> paths() {
            return List.of(PATH);
          }
        };
    Slot slot =
        asSubtree
            ? service.exportSubtree(PATH, Gauge.class, subtree, Guard.sameUserOrRoot())
            : service.export(PATH, Gauge.class, gauge, Guard.uid(ownUid()));
    slot.setFloating(true);
    service.requestName(NAME);
    assertThat(client.proxy(Gauge.class, NAME, PATH).level()).isEqualTo(SECRET);
    assertThat(managedObjects(client, "/").toString()).contains("" + SECRET);
    List.of(CALL, GET, SET, GET_ALL).forEach(this::assertRefused);
    assertThat(stranger(LIST).output()).contains(Gauge.BUS_NAME).doesNotContain("" + SECRET, "G-1");
    assertThat(gauge.level()).isEqualTo(SECRET);
  }

  @Test
  void namedUserIsLetInAndRootIsNot(Bus client) {
    Gauge.Service gauge = export(Guard.uid(Long.parseLong(STRANGER)));
    for (List<String> read : List.of(GET, GET_ALL, LIST)) {
      assertThat(stranger(read).output()).contains("" + SECRET);
    }
    stranger(SET).output();
    assertError(ErrorNames.ACCESS_DENIED, client.proxy(Gauge.class, NAME, PATH)::reset);
    assertError(ErrorNames.ACCESS_DENIED, () -> client.call(NAME, PATH, null, "Reset"));
    assertThat(gauge.level()).isOne();
  }

  @Test
  void listsHoldJustTheMembersThatAreOpen(Bus client) {
    export(Guard.uid(ownUid() + 1).except("Model"));
    assertThat(client.call(NAME, PATH, PROPERTIES, "GetAll", "s", Gauge.BUS_NAME).body())
        .hasToString("({'Model': <'G-1'>},)");
    assertThat(managedObjects(client, "/").toString()).contains("{'Model': <'G-1'>}");
    assertError(
        ErrorNames.ACCESS_DENIED,
        () -> client.call(NAME, PATH, PROPERTIES, "Get", "ss", "", "Level"));
  }

  @Test
  void openPropertyCanBeReadButNotWritten(Bus client) {
    export(Guard.uid(ownUid() + 1).except("Level"));
    Gauge gauge = client.proxy(Gauge.class, NAME, ObjectPath.of(PATH));
    assertError(ErrorNames.ACCESS_DENIED, () -> gauge.level(1));
    assertThat(gauge.level()).isEqualTo(SECRET);
  }

  @Test
  void guardThatThrowsRefusesAllButItsOpenMembers(Bus client, CapturedLog log) {
    Guard broken =
        request -> {
          throw new IllegalStateException("no policy");
        };
    export(broken.except("Model"));
    Gauge gauge = client.proxy(Gauge.class, NAME, PATH);
    assertError(ErrorNames.ACCESS_DENIED, gauge::reset);
    log.await("no policy");
    assertThat(gauge.model()).isEqualTo("G-1");
  }

  static Stream<Guard> guardsOfReads() {
    Guard own = Guard.sameUserOrRoot();
    return Stream.of(
        own,
        own.except("Reset"),
        own.or(Guard.uid(1)),
        own.and(Guard.everyone()),
        own.exceptReads().and(own));
  }

  @ParameterizedTest
  @MethodSource("guardsOfReads")
  void broadcastsCarryNoGuardedValueAndStreamsFetchIt(Guard guard, Bus client) {
    BlockingQueue<Message> heard =
        listen(client, MatchRule.signal(service.uniqueName(), null, null, null));
    service.addObjectManager("/org").setFloating(true);
    Gauge.Service gauge = export(guard);
    Gauge proxy = client.proxy(Gauge.class, NAME, PATH);
    BlockingQueue<Object> levels = collect(proxy.levelChanges());
    assertThat(Await.next(levels)).isEqualTo(SECRET);
    gauge.level(SECRET + 1);
    assertThat(Await.next(levels)).isEqualTo(SECRET + 1);
    proxy.level(SECRET + 2);
    service.emitPropertiesChanged(PATH, Gauge.class);
    service.emitObjectAdded(PATH);
    catchUp(client, service);
    catchUp(service, client);
    assertThat(heard).extracting(Message::member).contains("InterfacesAdded", "PropertiesChanged");
    assertThat(heard)
        .allSatisfy(signal -> assertThat(signal.body().toString()).doesNotContain("<"));
  }

  @Test
  void whatAGetterTellsOneCallerIsNotBroadcast(Bus client, CapturedLog log) {
    Mirror mirror =
        serve(service, client, Mirror.class, () -> IncomingCall.current().message().sender());
    service
        .addObject(
            "/announce",
            call -> {
              service.emitPropertiesChanged(PATH, Mirror.class);
              IncomingCall.current().reply();
              return true;
            })
        .setFloating(true);
    BlockingQueue<Message> changes = listen(client, MatchRule.signal(NAME, PATH, PROPERTIES, null));
    assertThat(mirror.caller()).isEqualTo(client.uniqueName());
    client.call(NAME, "/announce", INTERFACE, "Now");
    assertThat(Await.next(changes).body())
        .hasToString("('" + INTERFACE + "', @a{sv} {}, ['Caller'])");
    log.await("Caller");
  }

  @Test
  void onASystemBusOthersMayOnlyReadByDefault(Bus client) {
    Child child =
        buses.start(
            Command.java(OnSystemBus.class)
                .env("DBUS_SYSTEM_BUS_ADDRESS", buses.running().javaAddress()));
    assertThat(child.readLine()).isEqualTo("ready");
    List.of(CALL, SET).forEach(this::assertRefused);
    for (List<String> read : List.of(GET, GET_ALL, LIST)) {
      assertThat(stranger(read).output()).contains("" + SECRET);
    }
    Gauge gauge = client.proxy(Gauge.class, NAME, PATH);
    gauge.reset();
    assertThat(gauge.level()).isZero();
  }

  @Test
  void elsewhereEveryoneMayCallByDefault(Bus client) {
    Gauge gauge = serve(service, client, Gauge.class, new Gauge.Service(SECRET));
    stranger(CALL).output();
    assertThat(gauge.level()).isZero();
  }

  static final class OnSystemBus {
    public static void main(String[] words) {
      try (Bus bus = Bus.defaultSystem()) {
        serve(bus, bus, Gauge.class, new Gauge.Service(SECRET));
        System.out.println("ready");
        bus.awaitClosed();
      }
    }
  }

  @Test
  @NotThroughProxy("The bus sees the proxy's process, not this one")
  void credentialsOfThisProcessAreTheKernels(Bus client) throws IOException {
    BlockingQueue<Credentials> seen = new LinkedBlockingQueue<>();
    serve(service, client, Mirror.class, () -> "" + seen.add(IncomingCall.current().credentials()))
        .caller();
    for (Credentials caller :
        List.of(
            Await.next(seen), service.credentials(client.uniqueName()), client.credentials(NAME))) {
      assertThat(caller.uid()).hasValue(ownUid());
      assertThat(caller.pid()).hasValue(ProcessHandle.current().pid());
      caller.gid().ifPresent(gid -> assertThat(gid).isEqualTo(own("Gid").get(1)));
      assertThat(caller.groups().orElseThrow()).containsAll(own("Groups"));
      assertThat(caller.securityLabel().orElse("")).doesNotContain("\0");
      assertThat(UnverifiedProcess.of(caller).orElseThrow().executable())
          .contains(Path.of("/proc/self/exe").toRealPath().toString());
    }
    assertErrno(Errno.ENXIO, () -> client.credentials("org.example.Nobody"));
    assertThatThrownBy(IncomingCall::current).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void credentialsOfAnotherUserAreThatUsers() {
    BlockingQueue<IncomingCall> held = new LinkedBlockingQueue<>();
    service.addObject(PATH, held::add).setFloating(true);
    service.requestName(NAME);
    Child child = buses.start(stranger(CALL));
    Credentials caller = Await.next(held).credentials();
    assertThat(caller.uid()).hasValue(Long.parseLong(STRANGER));
    assertThat(caller.pid()).hasValue(child.pid());
    assertThat(
            caller.gid().isPresent()
                ? List.of(caller.gid().getAsLong())
                : caller.groups().orElseThrow())
        .containsExactly(Long.valueOf(STRANGER));
    UnverifiedProcess process = UnverifiedProcess.of(caller).orElseThrow();
    assertThat(process.name()).contains("busctl");
    assertThat(process.commandLine().orElseThrow()).endsWith(Gauge.BUS_NAME, "Reset");
    child.kill();
    assertThat(process.name()).isEmpty();
  }
}
