package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.PrivatePolkit;

/** The guard when polkit is missing, silent or wrong. The test plays polkit, so needs no root. */
class PolkitFaultTest {
  private static final String ACTION = "test.open";
  private static final String AUTHORITY = "/org/freedesktop/PolicyKit1/Authority";

  private final PrivateBus server = PrivateBus.start();
  private final Bus service = Bus.connect(server.address());
  private final Bus caller = Bus.connect(server.address());
  private final Bus polkit = Bus.connect(server.address());
  private final Safe.Service safe = new Safe.Service();
  private final BlockingQueue<IncomingCall> questions = new LinkedBlockingQueue<>();
  private final CapturedLog log = new CapturedLog();

  @AfterEach
  void stop() {
    List.of(caller, service, polkit).forEach(Bus::closeUnref);
    server.close();
    log.close();
  }

  @Test
  void noPolkitMeansNoAndIsLoggedOnce() {
    export(service);

    for (int i = 0; i < 20; i++) {
      assertDenied(open(service));
    }

    assertThat(log.entries()).singleElement().asString().contains(ACTION, "ServiceUnknown");
  }

  @Test
  void guardWorksOncePolkitAppears() {
    export(service);
    assertDenied(open(service));
    playPolkit();

    CompletableFuture<Message> reply = open(service);
    allow(Await.next(questions));

    Await.result(reply);
    assertThat(safe.done).containsExactly("open");
  }

  @Test
  void malformedYesMeansNo() {
    playPolkit();
    export(service);

    CompletableFuture<Message> reply = open(service);
    Await.next(questions).reply("(bb)", List.of(true, false));

    assertDenied(reply);
    assertThat(log.entries()).singleElement().asString().contains("'(bb)'");
  }

  @Test
  void polkitThatDiesInACheckMeansNo() {
    playPolkit();
    export(service);

    CompletableFuture<Message> reply = open(service);
    Await.next(questions);
    polkit.disconnect();

    assertDenied(reply);
    assertThat(log.entries()).singleElement().asString().contains("NoReply");
  }

  // The real polkitd closes the prompt of a caller that left even if it is not told to.
  @Test
  void checkIsCancelledWhenItsCallerLeavesAndALateYesRunsNothing() {
    playPolkit();
    export(service);
    var unused = open(service, MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION);
    IncomingCall check = Await.next(questions);
    assertThat(check.message().body().get(0).toString()).contains("'" + caller.uniqueName() + "'");

    caller.disconnect();

    assertCancels(Await.next(questions), check);
    allow(check);
    polkit.call(service.uniqueName(), "/", "org.freedesktop.DBus.Peer", "Ping");
    assertThat(safe.done).isEmpty();
    assertThat(log.entries()).isEmpty();
  }

  @Test
  void onlyACheckThatMayPromptOutlastsTheCallTimeout() {
    playPolkit();
    try (Bus hasty =
            Bus.builder().address(server.address()).callTimeout(Duration.ofMillis(700)).connect();
        Bus other = Bus.connect(server.address())) {
      export(hasty);
      CompletableFuture<Message> patient = open(hasty, MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION);
      IncomingCall prompt = Await.next(questions);

      assertDenied(other.callAsync(hasty.uniqueName(), Safe.PATH, Safe.NAME, "Open"));
      IncomingCall late = Await.next(questions);
      assertCancels(Await.next(questions), late);

      allow(prompt);
      Await.result(patient);
    }
  }

  @Test
  void peerOfADirectConnectionIsNotAskedAboutItself() {
    String address = "unix:path=" + server.folder().resolve("direct");
    try (BusServer direct = BusServer.listen(address, this::export);
        Bus peer = Bus.builder().address(direct.address()).busClient(false).connect()) {
      peer.addObject(AUTHORITY, questions::add).setFloating(true);

      assertDenied(peer.callAsync(null, Safe.PATH, Safe.NAME, "Open"));
    }
    assertThat(questions).isEmpty();
    assertThat(log.contains("direct connection")).isTrue();
  }

  @Test
  void nameFromAnotherBusIsNotPassedToPolkit() {
    playPolkit();
    try (PrivateBus session = PrivateBus.start();
        Bus exporter = Bus.connect(session.address());
        Bus stranger = Bus.connect(session.address())) {
      exporter.export(Safe.PATH, Safe.class, safe, Polkit.guard(service, ACTION)).setFloating(true);

      assertDenied(stranger.callAsync(exporter.uniqueName(), Safe.PATH, Safe.NAME, "Open"));
    }
    assertThat(questions).isEmpty();
    assertThat(log.contains("another connection")).isTrue();
  }

  @Test
  void textThatIsNoActionIdIsRejectedAtOnce() {
    assertThatIllegalArgumentException().isThrownBy(() -> Polkit.guard(service, ""));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Polkit.guard(service, Map.of("Open", "open it")))
        .withMessageContaining("'open it'");
  }

  private void playPolkit() {
    polkit.addObject(AUTHORITY, questions::add).setFloating(true);
    polkit.requestName(PrivatePolkit.NAME);
  }

  private void export(Bus bus) {
    bus.export(Safe.PATH, Safe.class, safe, Polkit.guard(bus, ACTION)).setFloating(true);
  }

  private CompletableFuture<Message> open(Bus target, MessageFlag... flags) {
    return caller.callAsync(
        Message.methodCall(target.uniqueName(), Safe.PATH, Safe.NAME, "Open").flags(flags).build());
  }

  private static void allow(IncomingCall check) {
    check.reply("(bba{ss})", List.of(true, false, Map.of()));
  }

  private static void assertCancels(IncomingCall cancel, IncomingCall check) {
    assertThat(cancel.message().member()).isEqualTo("CancelCheckAuthorization");
    assertThat(cancel.message().reader().readString())
        .isNotEmpty()
        .isEqualTo(check.message().body().get(4).as(String.class));
  }

  private void assertDenied(CompletableFuture<Message> reply) {
    assertThatThrownBy(() -> Await.result(reply))
        .isInstanceOfSatisfying(
            BusException.class,
            error -> assertThat(error.errorName()).isEqualTo(ErrorNames.ACCESS_DENIED))
        .hasMessageNotContaining("PolicyKit1");
    assertThat(safe.done).isEmpty();
  }
}
