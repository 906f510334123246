package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.Overflow;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.Signal;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
class TypedSignalTest {
  record Moved(String name, List<Point> trail) {}

  record Point(int x, @Sig("q") int y) {}

  record Rang() {}

  @BusInterface(INTERFACE)
  interface Events {
    @Signal
    Flux<Moved> moved();

    @Signal
    Flux<Rang> rang();

    @Signal
    @Member("Note")
    Flux<String> text();

    @Signal
    @Member("Note")
    Flux<Integer> number();
  }

  private final Sinks.Many<Object> sink = Sinks.many().multicast().directBestEffort();

  private final class Service implements Events {
    @Override
    public Flux<Moved> moved() {
      return sink.asFlux().ofType(Moved.class);
    }

    @Override
    public Flux<Rang> rang() {
      return sink.asFlux().ofType(Rang.class);
    }

    @Override
    public Flux<String> text() {
      return sink.asFlux().ofType(String.class);
    }

    @Override
    public Flux<Integer> number() {
      return sink.asFlux().ofType(Integer.class);
    }
  }

  @Test
  void signalsArriveAsRecordsInTheOrderSent(Bus service, Bus client) {
    Events events = serve(service, client, Events.class, new Service());
    BlockingQueue<Message> plain = listen(client, MatchRule.signal(NAME, PATH, INTERFACE, null));
    BlockingQueue<Object> seen = collect(Flux.merge(events.moved(), events.rang(), events.text()));
    roundTrip(client);
    List<Object> sent =
        List.of(new Moved("a", List.of(new Point(1, 65535))), new Rang(), "b", new Rang());
    sent.forEach(sink::tryEmitNext);
    catchUp(service, client);
    assertThat(seen).containsExactlyElementsOf(sent);
    assertThat(plain).extracting(Message::signature).containsExactly("sa(iq)", "", "s", "");
  }

  @Test
  void streamTakesItsOwnSignatureAndSurvivesOthers(Bus service, Bus client) {
    Events events = serve(service, client, Events.class, new Service());
    BlockingQueue<Object> texts = collect(events.text());
    BlockingQueue<Object> numbers = collect(events.number());
    roundTrip(client);
    List.of("a", 1).forEach(sink::tryEmitNext);
    for (String other :
        List.of("()", "(uint32 5,)", "('x', 'y')", "(<'x'>,)", "(objectpath '/x',)")) {
      service.send(Message.signal(PATH, INTERFACE, "Note").body(Variant.parse(other)).build());
    }
    List.of(2, "b").forEach(sink::tryEmitNext);
    catchUp(service, client);
    assertThat(texts).containsExactly("a", "b");
    assertThat(numbers).containsExactly(1, 2);
  }

  @Test
  void elementThatCannotBeSentIsLoggedAndTheRestGoOut(Bus service, Bus client, CapturedLog log) {
    BlockingQueue<Object> texts =
        collect(serve(service, client, Events.class, new Service()).text());
    roundTrip(client);
    List.of("a\0", "b").forEach(sink::tryEmitNext);
    assertThat(Await.next(texts)).isEqualTo("b");
    log.await("Events.text()");
  }

  @Test
  void streamsAreCancelledWithTheSlotOrTheBus(Bus service) {
    Slot slot = service.export(PATH, Events.class, new Service());
    assertThat(sink.currentSubscriberCount()).isEqualTo(4);
    slot.close();
    assertThat(sink.currentSubscriberCount()).isZero();
    service.export(PATH, Events.class, new Service()).setFloating(true);
    service.close();
    Await.until("the streams are cancelled", () -> sink.currentSubscriberCount() == 0);
  }

  @Test
  void overflowPolicyIsTheProxys(Bus service, Bus client) {
    serve(service, client, Events.class, new Service());
    Events latest =
        client.proxy(
            Events.class, NAME, PATH, ProxyOptions.DEFAULT.withOverflow(Overflow.keepLatest()));
    StepVerifier.create(latest.number(), 0)
        .then(
            () -> {
              roundTrip(client);
              List.of(1, 2, 3).forEach(sink::tryEmitNext);
              catchUp(service, client);
            })
        .thenRequest(1)
        .expectNext(3)
        .thenCancel()
        .verify(Await.PATIENCE);
  }

  @Test
  void ownersOfANameComeAsAStream(Bus first, Bus second, Bus client) {
    BlockingQueue<Object> owners = collect(client.nameOwnerChanges(NAME));
    CompletableFuture<String> appeared = client.whenNameOwned(NAME);
    assertThat(Await.next(owners)).isEqualTo(Optional.empty());
    assertThat(appeared).isNotDone();
    first.requestName(NAME, NameFlag.ALLOW_REPLACEMENT);
    assertThat(Await.result(appeared)).isEqualTo(first.uniqueName());
    second.requestName(NAME, NameFlag.REPLACE_EXISTING);
    assertThat(Await.result(client.whenNameOwned(NAME))).isEqualTo(second.uniqueName());
    assertThat(Await.next(owners)).isEqualTo(Optional.of(first.uniqueName()));
    assertThat(Await.next(owners)).isEqualTo(Optional.of(second.uniqueName()));
    second.close();
    assertThat(Await.next(owners)).isEqualTo(Optional.empty());
  }

  @Test
  void callbackThatWaitsForALaterCallbackGetsEloopAndSpoilsNothing(Bus service, Bus client) {
    CompletableFuture<String> appeared = client.whenNameOwned(NAME);
    CompletableFuture<?> closed = client.whenClosed();
    for (CompletableFuture<?> future :
        List.of(appeared, appeared.thenApply(String::trim), closed)) {
      CompletableFuture<?> waiting =
          CompletableFuture.supplyAsync(future::join, client.callbackExecutor());
      assertErrno(Errno.ELOOP, () -> Await.result(waiting));
    }
    service.requestName(NAME);
    assertThat(Await.result(appeared)).isEqualTo(service.uniqueName());
    assertThat(
            Await.result(CompletableFuture.supplyAsync(appeared::join, client.callbackExecutor())))
        .isEqualTo(service.uniqueName());
    client.close();
    assertThat((Object) Await.result(closed)).isNull();
  }

  @Test
  void waitingForANameEndsWithTheBus(Bus client) {
    CompletableFuture<String> appeared = client.whenNameOwned(NAME);
    client.close();
    assertErrno(Errno.ECONNRESET, () -> Await.result(appeared));
  }
}
