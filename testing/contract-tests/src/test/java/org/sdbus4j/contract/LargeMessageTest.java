package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.awaitCopies;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.target;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.NotThroughFilter;
import org.sdbus4j.testkit.TestBus;

/** A message over the receiver's limit costs that message, and whoever waits for it is told. */
@ExtendWith(BusExtension.class)
class LargeMessageTest {
  private static final int LIMIT = 20_000;
  private static final String LONG_PATH = "/" + "p".repeat(2 * LIMIT);

  private static Bus limited(TestBus buses) {
    return buses.connect(builder -> builder.messageSizeLimit(LIMIT));
  }

  private static CompletableFuture<Message> first(Bus bus, String rule) {
    return bus.signals(MatchRule.parse("type='signal'," + rule)).next().toFuture();
  }

  private static void assertLost(CompletableFuture<Message> signal) {
    Throwable loss = Await.result(signal.handle((message, error) -> error));
    assertThat(loss).hasMessageContaining("messageSizeLimit");
  }

  // On kdbus, the larger size goes in a memfd.
  @ParameterizedTest
  @ValueSource(ints = {LIMIT, 600_000})
  void callGetsLimitsExceededAndTheNextIsServed(int size, Bus client, TestBus buses) {
    Bus service = limited(buses);
    serveEcho(service);
    String name = service.uniqueName();
    try (CapturedLog log = new CapturedLog()) {
      assertThat(
              assertError(ErrorNames.LIMITS_EXCEEDED, () -> echo(client, name, "x".repeat(size))))
          .hasMessageContaining("at most " + LIMIT);
      log.await("skipped a METHOD_CALL from " + client.uniqueName());
    }
    assertThat(echo(client, name, "x".repeat(LIMIT - 1000))).hasSize(LIMIT - 1000);
  }

  @Test
  @NotThroughFilter("The filter hangs up on the sender of this path")
  void hugePathIsSkippedToo(Bus client, TestBus buses) {
    Bus service = limited(buses);
    serveEcho(service);
    assertError(
        ErrorNames.LIMITS_EXCEEDED,
        () -> client.call(service.uniqueName(), LONG_PATH, INTERFACE, "Echo"));
    assertThat(echo(client, service.uniqueName(), "hi")).isEqualTo("hi");
  }

  @Test
  void descriptorsOfASkippedCallAreClosed(Bus client, TestBus buses) throws IOException {
    assumeTrue(client.passesDescriptors());
    Bus service = limited(buses);
    serveEcho(service);
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      assertError(
          ErrorNames.LIMITS_EXCEEDED,
          () ->
              client.call(
                  service.uniqueName(),
                  PATH,
                  INTERFACE,
                  "Echo",
                  "hay",
                  pipe.sink(),
                  new byte[LIMIT]));
      awaitCopies(target(Path.of("/proc/self/fd/" + pipe.sink().number())), 2);
    }
  }

  @Test
  void replyFailsItsCall(Bus service, TestBus buses) {
    serveEcho(service);
    Bus client = limited(buses);
    assertThat(
            assertErrno(Errno.ENOBUFS, () -> echo(client, service.uniqueName(), "x".repeat(LIMIT))))
        .hasMessageContaining("its reply was skipped");
    assertThat(echo(client, service.uniqueName(), "hi")).isEqualTo("hi");
  }

  @Test
  void replyThatIsTooLargeToSendBecomesAnError(Bus service, Bus client) {
    serve(service, call -> call.reply("ayay", new byte[64 << 20], new byte[64 << 20]));
    assertThat(Example.failureOf(() -> echo(client, service.uniqueName(), "")).errno())
        .isEqualTo(Errno.EMSGSIZE);
  }

  @ParameterizedTest
  @ValueSource(ints = {LIMIT, 600_000})
  void signalIsReportedOnlyToTheRulesThatMayMatch(int size, Bus sender, TestBus buses) {
    Bus receiver = limited(buses);
    CompletableFuture<Message> byArgument = first(receiver, "member='Big',arg0='key'");
    CompletableFuture<Message> byPath = first(receiver, "path='" + PATH + "'");
    CompletableFuture<Message> other = first(receiver, "member='Tick'");
    catchUp(sender, receiver);
    Example.roundTrip(receiver);
    sender.send(
        Message.signal(PATH, INTERFACE, "Big")
            .destination(receiver.uniqueName())
            .arguments("say", "key", new byte[size])
            .build());
    Example.tick(sender, 1);
    assertLost(byArgument);
    assertLost(byPath);
    assertThat(Await.result(other).member()).isEqualTo("Tick");
  }

  @Test
  @NotThroughFilter("The filter hangs up on the sender of this path")
  void signalWithAHugePathIsReportedToRulesWithAPath(Bus sender, TestBus buses) {
    Bus receiver = limited(buses);
    CompletableFuture<Message> below = first(receiver, "path_namespace='" + PATH + "'");
    Example.roundTrip(receiver);
    sender.emitSignal(PATH + LONG_PATH, INTERFACE, "Big", "");
    assertLost(below);
  }
}
