package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.wire.Version2Format;

/**
 * The writer's side of a connection.
 *
 * <p>A call that meets a full queue, or the limit of 128 pending calls, is held back and tried
 * again until its time runs out. Later calls to the same name wait behind it. Nothing else does: a
 * reply may be just what the receiver needs to go on, and one stalled peer must not stall the rest.
 */
final class KdbusSender {
  private static final long DESCRIPTOR_WEIGHT = 64 * 1024;
  private static final long FIRST_PAUSE = 200_000;
  private static final long LONGEST_PAUSE = 20_000_000;

  private final ConnectedDevice handle;
  private final KdbusReceiver incoming;
  private final SendCommand sender;
  private final Map<String, Deque<Held>> held = new LinkedHashMap<>();
  private volatile long weight;
  private volatile long pause = FIRST_PAUSE;

  private record Held(KdbusFrame frame, long cookie, long deadline, int errno) {
    long weight() {
      return frame.message.size() + frame.descriptors.size() * DESCRIPTOR_WEIGHT;
    }
  }

  KdbusSender(ConnectedDevice handle, KdbusReceiver incoming) {
    this.handle = handle;
    this.incoming = incoming;
    this.sender = new SendCommand(handle.device);
  }

  long queuedBytes() {
    return weight;
  }

  /** Shortens a wait to the next try, since kdbus has no event for room at a receiver. */
  long limitWait(long timeoutNanos) {
    return weight == 0 ? timeoutNanos : Math.min(timeoutNanos, pause);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // There is one writer at a time.
  void send(KdbusFrame frame, long cookie, long timeoutNanos) throws IOException {
    long deadline = SendCommand.deadline(timeoutNanos);
    boolean call = frame.header.type() == MessageType.METHOD_CALL;
    String destination = frame.header.destination();
    Deque<Held> line = call ? held.get(destination) : null;
    int errno = line != null ? line.getFirst().errno : sender.send(frame, cookie, deadline, null);
    if (!call || destination == null || !isTransient(errno)) {
      report(frame, cookie, errno);
      if (errno == Errno.EOPNOTSUPP && Version2Format.isReply(frame.header.type())) {
        // Unlike a full queue, a refused descriptor leaves the call open for another answer.
        BusException cause = Failures.ofSend(errno, destination);
        long replyCookie = frame.message.replyCookie();
        sender.send(
            KdbusFrame.error(destination, replyCookie, cause, handle.bloom), cookie, 0, null);
      }
      return;
    }
    frame.keepDescriptors();
    Held waiting = new Held(frame, cookie, deadline, errno);
    held.computeIfAbsent(destination, unused -> new ArrayDeque<>()).add(waiting);
    weight += waiting.weight();
  }

  void flush() throws IOException {
    long before = weight;
    Iterator<Deque<Held>> lines = held.values().iterator();
    while (lines.hasNext()) {
      Deque<Held> line = lines.next();
      while (!line.isEmpty() && retry(line.getFirst())) {
        release(line.removeFirst());
      }
      if (line.isEmpty()) {
        lines.remove();
      }
    }
    pause = weight < before ? FIRST_PAUSE : Math.min(2 * pause, LONGEST_PAUSE);
  }

  void close() {
    held.values().forEach(line -> line.forEach(this::release));
    held.clear();
    sender.close();
  }

  /** Tells whoever can still be told that a send has failed, if it has. Any thread may call it. */
  void report(KdbusFrame frame, long cookie, int errno) throws IOException {
    if (errno == 0) {
      return;
    }
    // A receiver that is just leaving gives the same errno as the end of our own connection.
    if (Failures.isHangUp(errno) && handle.isOver()) {
      throw Failures.hangUp();
    }
    // As on a classic bus, nobody hears of a message whose receiver has left or stopped waiting.
    boolean unwanted =
        switch (errno) {
          case Errno.ENXIO, Errno.ESRCH, Errno.EADDRNOTAVAIL, Errno.ECONNRESET -> true;
          default -> errno == KernelErrno.EBADSLT;
        };
    if (unwanted) {
      handle.copies.showSent(frame.message, cookie);
    }
    if (!unwanted || Version2Format.wantsReply(frame.header)) {
      // The kernel tells a missing name from an activatable one even if neither may be started.
      boolean missing = errno == Errno.ENXIO || errno == Errno.ESRCH;
      boolean noStart = (frame.header.flags() & MessageFlag.NO_AUTO_START.bit()) != 0;
      int cause = missing && noStart ? Errno.EADDRNOTAVAIL : errno;
      fail(frame, cookie, Failures.ofSend(cause, frame.header.destination()));
    }
  }

  private void fail(KdbusFrame frame, long cookie, BusException cause) {
    if (Version2Format.wantsReply(frame.header)) {
      incoming.post(BusSignals.error(handle.uniqueName, cookie, cause));
    } else {
      Failures.warn(
          handle.uniqueName
              + " could not send a "
              + frame.header.type()
              + ": "
              + cause.getMessage());
    }
  }

  /** Says whether the call is done with, one way or the other. */
  private boolean retry(Held call) throws IOException {
    try {
      boolean overdue = call.deadline - System.nanoTime() <= 0;
      int errno = overdue ? call.errno : sender.send(call.frame, call.cookie, call.deadline, null);
      if (!overdue && isTransient(errno)) {
        return false;
      }
      report(call.frame, call.cookie, errno);
    } catch (BusException e) {
      fail(call.frame, call.cookie, e);
    }
    return true;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // There is one writer at a time.
  private void release(Held call) {
    call.frame.descriptors.forEach(UnixFd::close);
    weight -= call.weight();
  }

  private static boolean isTransient(int errno) {
    return errno == Errno.ENOBUFS
        || errno == Errno.EMFILE
        || errno == KernelErrno.EXFULL
        || errno == KernelErrno.EMLINK;
  }
}
