package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.internal.connection.ScriptedTransport.LONG;
import static org.sdbus4j.internal.connection.ScriptedTransport.callTo;
import static org.sdbus4j.internal.connection.ScriptedTransport.signal;
import static org.sdbus4j.internal.connection.ScriptedTransport.until;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.spi.Packet;

class LinkTest implements Link.Sink {
  private final ScriptedTransport transport = new ScriptedTransport();
  private final Link link = new Link(transport, this, ScriptedTransport.settings());
  private final Map<Long, Thread> readers = new ConcurrentHashMap<>();
  private final List<Optional<IOException>> ends = new CopyOnWriteArrayList<>();
  private volatile boolean room = true;

  @Override
  public void accept(Packet packet) {
    readers.put(packet.cookie(), Thread.currentThread());
  }

  @Override
  public void unsent(UnsentMessageException message) {
    throw message;
  }

  @Override
  public boolean hasRoom() {
    return room;
  }

  @Override
  public void startBatch() {}

  @Override
  public void mayHaveMissed() {}

  @Override
  public void ended(IOException fault) {
    ends.add(Optional.ofNullable(fault));
  }

  @AfterEach
  void end() {
    link.end(null);
  }

  @Test
  void waiterReadsOnItsOwnThread() {
    transport.arrive(signal(1));
    link.waitUntil(() -> readers.containsKey(1L), Deadline.after(LONG));
    assertThat(readers).containsEntry(1L, Thread.currentThread());
  }

  @Test
  void readerThatLeavesHandsItsRoleToAParkedWaiter() {
    Thread first = waitFor(1);
    until(() -> transport.awaiting == first);
    Thread second = waitFor(2);
    until(() -> LockSupport.getBlocker(second) == link);
    transport.arrive(signal(1));
    transport.arrive(signal(2));
    until(() -> readers.size() == 2);
    assertThat(readers).containsEntry(1L, first).containsEntry(2L, second);
  }

  @Test
  void nothingIsReadWhileTheSinkHasNoRoom() {
    room = false;
    transport.arrive(signal(1));
    Thread waiter = waitFor(1);
    until(() -> transport.awaiting == waiter);
    assertThat(link.poll()).isFalse();
    assertThat(readers).isEmpty();
    room = true;
    link.resumeReading();
    until(() -> readers.containsKey(1L));
  }

  @Test
  void wakeUpBeforeIdleIsNotLost() {
    link.wakeWatcher();
    link.idle(Deadline.NEVER);
    transport.arrive(signal(1));
    link.idle(Deadline.NEVER);
    assertThat(readers).containsOnlyKeys(1L);
  }

  @Test
  void queueThatNobodyWaitsOnIsStillWritten() {
    transport.stall(true);
    link.writer()
        .send(transport.encode(callTo(":1.2"), 0, signal(1).body()), new PendingCalls(), null);
    assertThat(transport.sent).isEmpty();
    transport.stall(false);
    assertThat(transport.nextSent().header().destination()).isEqualTo(":1.2");
  }

  @Test
  void lastThreadToLeaveClosesTheTransportOnce() {
    Thread reader = waitFor(1);
    until(() -> transport.awaiting == reader);
    assertThat(link.enterExchange()).isTrue();
    link.end(null);
    link.end(new IOException("too late to count"));
    until(() -> transport.awaiting == null);
    assertThat(link.enterExchange()).isFalse();
    assertThat(transport.closes).hasValue(0);
    link.leaveExchange();
    until(() -> !reader.isAlive());
    assertThat(transport.closes).hasValue(1);
    assertThat(transport.closedWhileInUse).isFalse();
    assertThat(ends).containsExactly(Optional.empty());
  }

  @Test
  void faultEndsTheLinkAfterWhatCameBeforeIt() {
    IOException fault = new IOException("hung up");
    transport.arrive(signal(1));
    transport.arrive(fault);
    link.waitUntil(() -> false, Deadline.after(LONG));
    assertThat(readers).containsOnlyKeys(1L);
    assertThat(ends).containsExactly(Optional.of(fault));
  }

  private Thread waitFor(long cookie) {
    Thread waiter =
        new Thread(
            () ->
                link.waitUntil(() -> readers.containsKey(cookie), Deadline.after(Deadline.NEVER)));
    waiter.start();
    return waiter;
  }
}
