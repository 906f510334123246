package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serveEcho;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.track.Track;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;

/** An app behind the real xdg-dbus-proxy, as Flatpak runs it, with its peers outside. */
@DaemonOnly
class SandboxTest {
  private static final String APP = "org.example.App";
  private static final String SEEN = "org.example.Seen";
  private static final String HIDDEN = "org.example.Hidden";

  @BusInterface("org.example.Level1")
  interface Level {
    @Property
    int level();

    @Property
    Flux<Integer> levelChanges();
  }

  private record FixedLevel(int level) implements Level {
    @Override
    public Flux<Integer> levelChanges() {
      return Flux.never();
    }
  }

  private final TestBus buses =
      sandbox("--filter", "--own=" + APP, "--talk=" + NAME, "--see=" + SEEN);

  @AfterEach
  void end() {
    buses.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void descriptorsPassBothWays(boolean filtered) throws IOException {
    try (TestBus open = sandbox();
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      TestBus used = filtered ? buses : open;
      serveEcho(outside(used, NAME));
      Message call = method(NAME, "Echo").arguments("h", pipe.sink()).build();
      try (UnixFd copy = used.connect().call(call).reader().readUnixFd()) {
        assertThat(target(copy)).isEqualTo(target(pipe.sink()));
      }
    }
  }

  @Test
  void closingLosesNothingThatTheProxyStillHolds() {
    Bus receiver = outside(buses, NAME);
    BlockingQueue<Message> ticks = Example.listen(receiver, Example.TICKS);
    Bus app = buses.connect();
    Example.ticks(app, 2000);
    app.close();
    Await.until("all ticks have come", () -> ticks.size() == 2000);
  }

  @Test
  void jdkSocketsGetThroughToo() {
    serveEcho(outside(buses, NAME));
    assertThat(echo(buses.connect(bus -> bus.passDescriptors(false)), NAME, "hi")).isEqualTo("hi");
  }

  @Test
  void proxyAnswersForTheBusAboutHiddenNames() {
    outside(buses, HIDDEN);
    Bus app = buses.connect();
    assertThat(app.nameOwner(HIDDEN)).isEmpty();
    assertThat(app.listNames()).containsExactlyInAnyOrder(DRIVER, app.uniqueName());
    assertError(ErrorNames.SERVICE_UNKNOWN, () -> app.requestName(HIDDEN));
    assertError(ErrorNames.SERVICE_UNKNOWN, () -> app.credentials(HIDDEN));
    assertError(ErrorNames.ACCESS_DENIED, () -> app.requestName(NAME));
    assertThat(app.requestName(APP)).isTrue();
  }

  @Test
  void proxyAnswersForPeersThatAreHiddenOrOnlySeen() {
    Bus hidden = outside(buses, HIDDEN);
    Bus seen = outside(buses, SEEN);
    Bus app = buses.connect();
    assertThat(app.nameOwner(SEEN)).contains(seen.uniqueName());
    assertError(ErrorNames.SERVICE_UNKNOWN, () -> echo(app, HIDDEN, ""));
    assertError(ErrorNames.NAME_HAS_NO_OWNER, () -> echo(app, hidden.uniqueName(), ""));
    assertError(ErrorNames.ACCESS_DENIED, () -> echo(app, SEEN, ""));
    assertError(ErrorNames.ACCESS_DENIED, () -> echo(app, seen.uniqueName(), ""));
  }

  @Test
  void monitorIsRefused() {
    assertErrno(Errno.EACCES, () -> Bus.builder().address(buses.address()).monitor().blockFirst());
  }

  @Test
  void callerBecomesVisibleAndCanBeTracked() {
    Bus app = buses.connect();
    BlockingQueue<IncomingCall> calls = holdCalls(app);
    app.requestName(APP);
    Bus caller = outside(buses, HIDDEN);
    BlockingQueue<Track> emptied = new LinkedBlockingQueue<>();
    try (Track track = Track.create(app, emptied::add)) {
      assertErrno(Errno.ENXIO, () -> track.addName(caller.uniqueName()));
      caller.send(method(APP, "Hold").build());
      assertThat(track.addSender(Await.next(calls).message())).isTrue();
      assertThat(app.credentials(caller.uniqueName()).pid())
          .hasValue(ProcessHandle.current().pid());
      caller.close();
      Await.until("the caller is dropped", () -> track.count() == 0);
      assertThat(Await.next(emptied)).isSameAs(track);
    }
  }

  @Test
  void propertyStreamFollowsAServiceThroughARestart() {
    Bus app = buses.connect();
    BlockingQueue<Integer> levels = new LinkedBlockingQueue<>();
    Bus first = levelService(1);
    Disposable stream = app.proxy(Level.class, NAME, PATH).levelChanges().subscribe(levels::add);
    assertThat(Await.next(levels)).isEqualTo(1);
    first.close();
    Example.awaitGone(app, NAME);
    levelService(2);
    assertThat(Await.next(levels)).isEqualTo(2);
    stream.dispose();
  }

  @Test
  void cookiesRiseAsTheProxyDemandsThoughManyThreadsSend() {
    Bus app = buses.connect();
    Runnable calls = () -> IntStream.range(0, 100).forEach(i -> roundTrip(app));
    List<Future<?>> threads = List.of(inThread(calls), inThread(calls), inThread(calls));
    threads.forEach(Await::result);
    assertThat(app.isOpen()).isTrue();
  }

  private Bus levelService(int level) {
    Bus service = buses.connect(bus -> bus.address(buses.running().classicAddress()));
    service.export(PATH, Level.class, new FixedLevel(level)).setFloating(true);
    service.requestName(NAME);
    return service;
  }

  private static TestBus sandbox(String... options) {
    return new TestBus(PrivateBus.builder().sandbox(options).start());
  }

  private static Bus outside(TestBus buses, String name) {
    Bus peer = buses.connect(bus -> bus.address(buses.running().classicAddress()));
    peer.requestName(name);
    return peer;
  }

  private static Path target(UnixFd descriptor) {
    return Example.target(Path.of("/proc/self/fd/" + descriptor.number()));
  }
}
