package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.internal.connection.ScriptedTransport.LONG;
import static org.sdbus4j.internal.connection.ScriptedTransport.callTo;
import static org.sdbus4j.internal.connection.ScriptedTransport.signal;
import static org.sdbus4j.internal.connection.ScriptedTransport.until;

import java.io.IOException;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Packet;

class CallsTest extends OnScriptedTransport {
  private static final Arguments NONE = ValueArguments.of("");
  private final Calls calls = connection.calls();

  @Test
  void repliesFindTheirCallsAndKeepWireOrderWithSignals() {
    start("first", LONG);
    start("second", LONG);
    Packet first = transport.nextSent();
    transport.reply(transport.nextSent(), ":1.2");
    transport.arrive(signal(1));
    transport.reply(first, ":1.2");
    until(() -> events.size() == 3);
    assertThat(events).containsExactly("second answered", "SIGNAL", "first answered");
  }

  @Test
  void replyFromAThirdPeerIsNoAnswer() {
    start("call", LONG);
    Packet call = transport.nextSent();
    transport.reply(call, ":1.3");
    transport.reply(call, ":1.2");
    until(() -> events.size() == 2);
    assertThat(events).containsExactly("METHOD_RETURN", "call answered");
  }

  @Test
  void shortTimeoutIsKeptBesideALongOneAndEndsItsCallOnce() {
    start("long", Deadline.NEVER);
    transport.nextSent();
    start("short", 1_000_000);
    until(() -> events.size() == 1);
    transport.reply(transport.nextSent(), ":1.2");
    until(() -> events.size() == 2);
    assertThat(events).containsExactly("short " + Errno.ETIMEDOUT, "METHOD_RETURN");
  }

  @Test
  void cancelledCallRunsNoCallback() {
    calls.cancel(start("call", LONG));
    transport.reply(transport.nextSent(), ":1.2");
    until(() -> events.size() == 1);
    assertThat(events).containsExactly("METHOD_RETURN");
  }

  @Test
  void cookiesThatWrapRoundSkipThoseInUse() {
    start("held", LONG);
    long held = transport.nextSent().cookie();
    for (int i = 0; i < 2 * transport.maxCookie(); i++) {
      calls.cancel(start("other", LONG));
      assertThat(transport.nextSent().cookie())
          .isBetween(1L, transport.maxCookie())
          .isNotEqualTo(held);
    }
  }

  @Test
  void lostConnectionFailsItsCallsBeforeItIsReported() {
    start("call", LONG);
    transport.arrive(new IOException("hung up"));
    until(() -> events.size() == 2);
    start("late", LONG);
    until(() -> events.size() == 3);
    assertThat(events)
        .containsExactly("call " + Errno.ECONNRESET, "ended", "late " + Errno.ECONNRESET);
  }

  @Test
  void blockingCallGetsItsReplyOrEintr() throws Exception {
    FutureTask<BusMessage> answered =
        new FutureTask<>(() -> calls.call(callTo(":1.2"), NONE, LONG));
    new Thread(answered).start();
    Packet call = transport.nextSent();
    transport.reply(call, ":1.2");
    assertThat(answered.get().replyCookie()).isEqualTo(call.cookie());

    FutureTask<BusMessage> interrupted =
        new FutureTask<>(() -> calls.call(callTo(":1.2"), NONE, LONG));
    Thread caller = new Thread(interrupted);
    caller.start();
    transport.nextSent();
    caller.interrupt();
    assertThatThrownBy(interrupted::get).cause().hasFieldOrPropertyWithValue("errno", Errno.EINTR);
  }

  @Test
  void lookUpIsAskedAgainIfTheBusMayHaveDroppedItsReply() throws Exception {
    FutureTask<BusMessage> lookUp =
        new FutureTask<>(
            () -> calls.call(Headers.driverCall("GetConnectionCredentials"), NONE, LONG));
    new Thread(lookUp).start();
    transport.nextSent();
    calls.repliesMayBeLost();
    Packet again = transport.nextSent();
    transport.reply(again, Names.DRIVER);
    assertThat(lookUp.get().replyCookie()).isEqualTo(again.cookie());
  }

  @Test
  void fullWriteQueueRefusesACallAtItsTimeout() {
    transport.stall(true);
    calls.send(signal(1).header(), 0, NONE);
    assertThatThrownBy(() -> calls.call(callTo(":1.2"), NONE, 1_000_000))
        .hasFieldOrPropertyWithValue("errno", Errno.ENOBUFS);
    transport.stall(false);
    connection.flush();
    assertThat(transport.sent)
        .extracting(sent -> sent.header().type())
        .containsExactly(MessageType.SIGNAL);
  }

  private PendingCall start(String label, long timeout) {
    return calls.callNow(
        callTo(":1.2"),
        NONE,
        timeout,
        done ->
            events.add(label + " " + (done.error() == null ? "answered" : done.error().errno())));
  }
}
