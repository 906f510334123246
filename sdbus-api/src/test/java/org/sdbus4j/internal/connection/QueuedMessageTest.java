package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.internal.connection.ScriptedTransport.LONG;
import static org.sdbus4j.internal.connection.ScriptedTransport.callTo;

import org.junit.jupiter.api.Test;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Packet;

/** What goes wrong after a message has been queued. */
class QueuedMessageTest extends OnScriptedTransport {
  @Test
  void refusedCallFailsAndTheConnectionGoesOn() {
    transport.stall(true);
    PendingCall call =
        connection.calls().callNow(callTo(":1.2"), ValueArguments.NONE, 100 * LONG, done -> {});
    transport.refuseFirst();
    ScriptedTransport.until(call::isDone);
    assertThat(call.error().errno()).isEqualTo(Errno.EBADF);
    assertThat(connection.isOpen()).isTrue();
  }

  @Test
  void refusedReplyBecomesAnError() {
    transport.stall(true);
    connection.calls().send(Headers.methodReturn(":1.2"), 5, ValueArguments.NONE);
    transport.refuseFirst();
    Packet answer = transport.nextSent();
    assertThat(answer.header().type()).isEqualTo(MessageType.ERROR);
    assertThat(answer.header().destination()).isEqualTo(":1.2");
    assertThat(answer.replyCookie()).isEqualTo(5);
  }

  @Test
  void queueDrainsThoughItsThreadRanOutOfMemory() {
    transport.stall(true);
    transport.ioThreadFailures.set(1);
    connection.calls().send(Headers.methodReturn(":1.2"), 5, ValueArguments.NONE);
    ScriptedTransport.until(() -> transport.ioThreadFailures.get() == 0);
    transport.stall(false);
    assertThat(transport.nextSent().replyCookie()).isEqualTo(5);
  }
}
