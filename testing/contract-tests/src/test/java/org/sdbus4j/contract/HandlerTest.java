package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.failureOf;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.isOwned;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.method;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.numbers;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serve;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.text;
import static org.sdbus4j.contract.Example.tick;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.NotThroughFilter;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class HandlerTest {
  private Bus bus;
  private Bus service;

  @BeforeEach
  void connect(Bus caller, Bus callee) {
    bus = caller;
    service = callee;
    service.requestName(NAME);
  }

  @Test
  @NotThroughFilter("The filter renumbers cookies, and this compares those of both ends")
  void handlerSeesTheWholeCallAndMayAnswerLater() {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    Future<Message> reply =
        bus.callAsync(
            method(NAME, "Ask")
                .arguments("i", 4)
                .flags(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION)
                .build());
    IncomingCall call = Await.next(held);
    Message message = call.message();
    assertThat(List.of(message.sender(), message.path(), message.interfaceName(), message.member()))
        .containsExactly(bus.uniqueName(), PATH, INTERFACE, "Ask");
    assertThat(Stream.of(MessageFlag.values()).filter(message::hasFlag))
        .containsExactly(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION);

    assertThatThrownBy(() -> call.reply("i", "no number")).isInstanceOf(ValueException.class);
    call.reply("i", number(message) + 1);
    assertThatIllegalStateException().isThrownBy(call::reply);
    assertThat(number(Await.result(reply))).isEqualTo(5);
    assertThat(Await.result(reply).replyCookie()).isEqualTo(message.cookie());
  }

  @Test
  void newestHandlerComesFirstAndMayPassTheCallOn() {
    Slot older = serveEcho(service);
    Slot newer =
        service.addObject(
            PATH,
            call -> {
              boolean mine = text(call.message()).equals("mine");
              if (mine) {
                call.reply("s", "taken");
              }
              return mine;
            });
    assertThat(echo(bus, NAME, "mine")).isEqualTo("taken");
    assertThat(echo(bus, NAME, "other")).isEqualTo("other");
    older.close();
    assertError(ErrorNames.UNKNOWN_METHOD, () -> echo(bus, NAME, "other"));
    newer.close();
    assertError(ErrorNames.UNKNOWN_OBJECT, () -> echo(bus, NAME, "mine"));
  }

  @Test
  void handlerServesItsOwnPathOnly() {
    serveEcho(service);
    for (String path : List.of("/", "/org/example", PATH + "/child", PATH + "2")) {
      assertError(ErrorNames.UNKNOWN_OBJECT, () -> bus.call(NAME, path, INTERFACE, "Echo"));
    }
    assertThat(text(bus.call(NAME, PATH, null, "Echo", "s", "any"))).isEqualTo("any");
  }

  @Test
  void handlersAddedBeforeStartMissNothing(TestBus buses) {
    try (Bus early = Bus.builder().address(buses.address()).build()) {
      serveEcho(early);
      BlockingQueue<Message> arrivals = listen(early, TICKS);
      roundTrip(early.start());
      buses.running().introduce(early);
      tick(bus, 1);
      assertThat(echo(bus, early.uniqueName(), "hi")).isEqualTo("hi");
      assertThat(numbers(arrivals)).containsExactly(1);
    }
  }

  @Test
  void thrownBusExceptionReachesTheCallerWithNameAndText() {
    serve(
        service,
        call -> {
          throw new BusException("org.example.Error.Custom", "No " + text(call.message()));
        });
    BusException error = assertError("org.example.Error.Custom", () -> echo(bus, NAME, "milk"));
    assertThat(error).hasMessageContaining("No milk");
    assertThat(error.errno()).isEqualTo(Errno.EIO);
  }

  @Test
  void anyOtherThrowIsLoggedAndTheCallerGetsAnErrorWithoutInternals(CapturedLog log) {
    service.addObject(
        PATH,
        call -> {
          switch (text(call.message())) {
            case "unchecked" -> throw new IllegalStateException("secret unchecked");
            case "checked" -> throw new IOException("secret checked");
            default -> throw new StackOverflowError("secret error");
          }
        });
    for (String kind : List.of("unchecked", "checked", "error")) {
      assertThat(assertError(ErrorNames.FAILED, () -> echo(bus, NAME, kind)))
          .hasMessageNotContainingAny("secret", "java.");
      log.await("secret " + kind);
    }
    assertError(ErrorNames.INVALID_ARGS, () -> bus.call(NAME, PATH, INTERFACE, "Echo", "i", 1));
  }

  @Test
  void throwAfterReplyingIsLoggedAndKeepsTheReply(CapturedLog log) {
    serve(
        service,
        call -> {
          call.reply("s", "done");
          throw new IllegalStateException("afterwards");
        });
    assertThat(echo(bus, NAME, "hi")).isEqualTo("done");
    log.await("afterwards");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\0", "\uD800", "\uDC00"})
  void errorTextThatCannotTravelIsSanitized(String bad) {
    serve(
        service,
        call -> {
          throw new BusException(ErrorNames.ACCESS_DENIED, "before " + bad + " after");
        });
    assertThat(assertError(ErrorNames.ACCESS_DENIED, () -> echo(bus, NAME, "hi")))
        .hasMessageContainingAll("before ", " after");
    assertThat(isOwned(service, NAME)).isTrue();
  }

  @Test
  void replyTextThatCannotTravelBecomesAnErrorReply(CapturedLog log) {
    serve(service, call -> call.reply("s", "nul\0"));
    assertThat(failureOf(() -> echo(bus, NAME, "hi")).errorName())
        .isIn(ErrorNames.FAILED, ErrorNames.INVALID_ARGS);
    assertThat(log.entries()).isNotEmpty();
    assertThat(isOwned(service, NAME)).isTrue();
  }

  @Test
  void callThatWantsNoReplyGetsNone() {
    BlockingQueue<Message> strays = listen(bus, MatchRule.all().withSender(service.uniqueName()));
    BlockingQueue<IncomingCall> held = holdCalls(service);
    bus.send(method(NAME, "Tell").flags(MessageFlag.NO_REPLY).build());
    bus.send(
        Message.methodCall(NAME, "/none", INTERFACE, "Tell").flags(MessageFlag.NO_REPLY).build());
    IncomingCall call = Await.next(held);
    assertThat(call.message().hasFlag(MessageFlag.NO_REPLY)).isTrue();
    call.reply("s", "unwanted");
    catchUp(bus, service);
    catchUp(service, bus);
    assertThat(strays).extracting(Message::type).containsOnly(MessageType.METHOD_CALL);
  }

  @Test
  void handlerMayCallBackIntoItsWaitingCaller() {
    serveEcho(bus);
    serve(service, call -> call.reply("s", echo(service, call.message().sender(), "back")));
    assertThat(echo(bus, NAME, "there")).isEqualTo("back");
  }

  @Test
  @DaemonOnly // Other buses drop a reply that nobody asked its sender for.
  void replyFromAThirdPeerIsIgnored(TestBus buses) {
    BlockingQueue<IncomingCall> held = holdCalls(service);
    BlockingQueue<Message> strays = listen(bus, MatchRule.parse("type='method_return'"));
    Future<Message> reply = bus.callAsync(method(service.uniqueName(), "Ask").build());
    IncomingCall real = Await.next(held);
    long cookie = real.message().cookie();

    CPeer.command(buses.address(), "answer", bus.uniqueName(), Long.toString(cookie)).output();
    assertThat(Await.next(strays).replyCookie()).isEqualTo(cookie);
    real.reply("s", "real");
    assertThat(text(Await.result(reply))).isEqualTo("real");
  }
}
