package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.internal.support.ValueArguments.NONE;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.logging.Filter;
import java.util.logging.Logger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** A client that has closed its socket is gone for all, even while the bus is behind with it. */
class ClosedClientTest extends WithClassicSocket {
  enum Question {
    REQUEST_NAME,
    RELEASE_NAME,
    NAME_HAS_OWNER,
    GET_NAME_OWNER,
    OWNER_OF_UNIQUE_NAME,
    GET_PROCESS,
    LIST_NAMES,
    LIST_QUEUED_OWNERS,
    CALL,
    CALL_TO_UNIQUE_NAME;

    String ask(RawClient client, String closed) throws IOException {
      ValueArguments name = ValueArguments.of("s", NAME);
      Packet answer =
          switch (this) {
            case REQUEST_NAME -> client.callBus("RequestName", ValueArguments.of("su", NAME, 4));
            case RELEASE_NAME -> client.callBus("ReleaseName", name);
            case NAME_HAS_OWNER -> client.callBus("NameHasOwner", name);
            case GET_NAME_OWNER -> client.callBus("GetNameOwner", name);
            case OWNER_OF_UNIQUE_NAME ->
                client.callBus("GetNameOwner", ValueArguments.of("s", closed));
            case GET_PROCESS -> client.callBus("GetConnectionUnixProcessID", name);
            case LIST_NAMES -> client.callBus("ListNames", NONE);
            case LIST_QUEUED_OWNERS -> client.callBus("ListQueuedOwners", name);
            case CALL, CALL_TO_UNIQUE_NAME -> {
              client.send(
                  Headers.call(this == CALL ? NAME : closed, PATH, NAME, "Echo", 0), 9, 0, NONE);
              yield client.next();
            }
          };
      while (answer.replyCookie() == 0) {
        answer = client.next();
      }
      String text =
          Objects.requireNonNullElse(
              answer.header().errorName(), answer.body().toVariant().toString());
      return text.replace("'" + client.transport.uniqueName() + "'", "self");
    }
  }

  @ParameterizedTest
  @EnumSource
  void answerIsThatOfDbusDaemonAfterTheClose(Question question) throws Exception {
    String expected;
    try (PrivateBus daemon = PrivateBus.start()) {
      RawClient owner = claimant(daemon.address());
      String name = Objects.requireNonNull(owner.transport.uniqueName());
      owner.close();
      try (RawClient asker = new RawClient(daemon.address(), true)) {
        expected = question.ask(asker, name);
      }
    }
    assertThat(answerWhileBehind(question, true)).isEqualTo(expected);
    restart(EmbeddedBus.builder());
    assertThat(answerWhileBehind(question, false)).isEqualTo(expected);
  }

  /** Asks while the threads of the name's closed owner and of its closed successor are held up. */
  private String answerWhileBehind(Question question, boolean classic) throws Exception {
    String socket = embedded.classicAddress();
    RawClient owner = claimant(socket);
    String name = Objects.requireNonNull(owner.transport.uniqueName());
    List<RawClient> claimants = List.of(owner, claimant(socket));
    RawClient asker = keep(new RawClient(classic ? socket : embedded.address(), true));
    CompletableFuture<Boolean> resume = new CompletableFuture<>();
    Logger log = Logger.getLogger("org.sdbus4j");
    Filter before = log.getFilter();
    try {
      // The bus logs its refusal of a broadcast that is too large, on the thread of the sender.
      log.setFilter(entry -> resume.join());
      Header signal = new Header(MessageType.SIGNAL, 1, null, PATH, NAME, "Large", null, null);
      for (RawClient claimant : claimants) {
        claimant.send(signal, 10, 0, ValueArguments.of("ay", (Object) new byte[2 << 20]));
        claimant.close();
      }
      FutureTask<String> answer = new FutureTask<>(() -> question.ask(asker, name));
      new Thread(answer).start();
      Await.until(
          "the bus answers or waits", () -> answer.isDone() || someThreadAwaitsADeparture());
      resume.complete(false);
      return Await.result(answer);
    } finally {
      resume.complete(false);
      embedded.close();
      log.setFilter(before);
    }
  }

  private static RawClient claimant(String address) throws IOException {
    RawClient client = new RawClient(address, true);
    client.callBus("RequestName", ValueArguments.of("su", NAME, 0));
    return client;
  }

  private static boolean someThreadAwaitsADeparture() {
    return Thread.getAllStackTraces().values().stream()
        .flatMap(Arrays::stream)
        .anyMatch(frame -> frame.getMethodName().equals("awaitDeparture"));
  }
}
