package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/** A transport whose other end is the test: it says what arrives, and whether writes go through. */
final class ScriptedTransport implements Transport {
  static final long LONG = TimeUnit.SECONDS.toNanos(20);

  final BlockingQueue<Packet> sent = new LinkedBlockingQueue<>();
  final AtomicInteger closes = new AtomicInteger();
  volatile Thread awaiting;
  volatile long maxCookie = 8;

  /** How often the I/O thread is yet to run out of memory. */
  final AtomicInteger ioThreadFailures = new AtomicInteger();

  volatile boolean closedWhileInUse;

  private final Queue<Object> arrivals = new ArrayDeque<>();
  private final Queue<Packet> unwritten = new ArrayDeque<>();
  private boolean stalled;
  private boolean refusesFirst;
  private boolean readerWoken;
  private boolean watcherWoken;
  private int inside;

  private record Encoded(Header header, long replyCookie) implements Frame {}

  static Settings settings() {
    return new Settings(
        "test", true, false, LONG, LONG, null, false, 1 << 20, 1, 4096, 8 << 20, 1 << 20, false,
        false, false);
  }

  static Packet packet(Header header, long cookie, long replyCookie) {
    return new Packet(header, cookie, replyCookie, Body.of(Variant.parse("()")), 16, null);
  }

  static Packet signal(long cookie) {
    return packet(
        new Header(MessageType.SIGNAL, 0, null, "/", "a.b", "S", null, ":1.2"), cookie, 0);
  }

  static Header callTo(String destination) {
    return new Header(MessageType.METHOD_CALL, 0, destination, "/", "a.b", "M", null, null);
  }

  static void until(BooleanSupplier condition) {
    long deadline = Deadline.after(LONG);
    while (!condition.getAsBoolean()) {
      assertThat(Deadline.remaining(deadline)).as("the time left to wait").isPositive();
      LockSupport.parkNanos(100_000);
    }
  }

  /** Takes the next message that was written. */
  Packet nextSent() {
    until(() -> !sent.isEmpty());
    return sent.remove();
  }

  void reply(Packet call, String sender) {
    Header header =
        new Header(MessageType.METHOD_RETURN, 0, ":1.1", null, null, null, null, sender);
    arrive(packet(header, 99, call.cookie()));
  }

  /** Adds a packet, or an {@link IOException} for the reader to meet. */
  synchronized void arrive(Object arrival) {
    arrivals.add(arrival);
    notifyAll();
  }

  synchronized void stall(boolean stalls) {
    stalled = stalls;
    notifyAll();
  }

  /** Ends a stall, with a refusal of the first message that is queued. */
  synchronized void refuseFirst() {
    refusesFirst = true;
    stall(false);
  }

  @Override
  public String uniqueName() {
    return ":1.1";
  }

  @Override
  public long maxCookie() {
    return maxCookie;
  }

  @Override
  public boolean passesDescriptors() {
    return false;
  }

  @Override
  public Credentials peerCredentials() {
    throw new UnsupportedOperationException();
  }

  @Override
  public Frame encode(Header header, long replyCookie, Arguments arguments) {
    return new Encoded(header, replyCookie);
  }

  @Override
  public synchronized void send(Frame frame, long cookie, long replyTimeoutNanos) {
    Encoded message = (Encoded) frame;
    unwritten.add(packet(message.header, cookie, message.replyCookie));
    flush();
  }

  @Override
  public synchronized void flush() {
    if (refusesFirst) {
      refusesFirst = false;
      Packet first = unwritten.remove();
      throw new UnsentMessageException(
          first.header(), first.cookie(), first.replyCookie(), new BusException(Errno.EBADF, "no"));
    }
    while (!stalled && !unwritten.isEmpty()) {
      sent.add(unwritten.remove());
    }
  }

  @Override
  public synchronized long queuedBytes() {
    if (Thread.currentThread().getName().startsWith("sdbus4j-io")
        && ioThreadFailures.getAndUpdate(left -> Math.max(left - 1, 0)) > 0) {
      throw new OutOfMemoryError("scripted");
    }
    return unwritten.size();
  }

  @Override
  public boolean endOutput() {
    return false;
  }

  @Override
  public boolean receive(Consumer<Packet> sink) throws IOException {
    Object arrival;
    synchronized (this) {
      arrival = arrivals.poll();
    }
    if (arrival instanceof IOException fault) {
      throw fault;
    } else if (arrival instanceof Packet packet) {
      sink.accept(packet);
    }
    return arrival != null;
  }

  @Override
  public synchronized boolean await(boolean input, long timeoutNanos) {
    awaiting = Thread.currentThread();
    sleep(
        timeoutNanos,
        () -> readerWoken || (input && !arrivals.isEmpty()) || (!stalled && !unwritten.isEmpty()));
    awaiting = null;
    readerWoken = false;
    return input && !arrivals.isEmpty();
  }

  @Override
  public synchronized void wakeReader() {
    readerWoken = true;
    notifyAll();
  }

  @Override
  public synchronized boolean watch(long timeoutNanos) {
    sleep(timeoutNanos, () -> watcherWoken || !arrivals.isEmpty());
    watcherWoken = false;
    return !arrivals.isEmpty();
  }

  @Override
  public void muteWatcher(boolean muted) {}

  @Override
  public synchronized void wakeWatcher() {
    watcherWoken = true;
    notifyAll();
  }

  @Override
  public synchronized void close() {
    closedWhileInUse = inside > 0;
    closes.incrementAndGet();
  }

  private synchronized void sleep(long timeout, BooleanSupplier over) {
    long deadline = Deadline.after(timeout);
    inside++;
    try {
      while (!over.getAsBoolean() && Deadline.remaining(deadline) > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, Deadline.remaining(deadline));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      inside--;
    }
  }
}
