package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * Calls that wait for their reply inside SEND, on any number of threads. Each has a sender and a
 * cancellation to itself, and a few of those are kept for later calls.
 */
final class Exchanges {
  private static final int MOST_SPARES = 4;

  private final Device device;
  private final KdbusReceiver incoming;
  private final KdbusSender outgoing;

  // Guarded by this.
  private final Deque<Lane> spares = new ArrayDeque<>();
  private final List<Lane> busy = new ArrayList<>();
  private boolean cancelled;

  private static final class Lane {
    final SendCommand sender;
    final Device.Cancellation cancellation;

    Lane(SendCommand sender, Device.Cancellation cancellation) {
      this.sender = sender;
      this.cancellation = cancellation;
    }

    void close() {
      sender.close();
      cancellation.close();
    }
  }

  Exchanges(Device device, KdbusReceiver incoming, KdbusSender outgoing) {
    this.device = device;
    this.incoming = incoming;
    this.outgoing = outgoing;
  }

  /** See {@link Transport#exchange}. */
  boolean run(KdbusFrame frame, long cookie, long timeoutNanos) throws IOException {
    Lane lane = take();
    if (lane == null) {
      return false;
    }
    try {
      int errno =
          lane.sender.send(frame, cookie, SendCommand.deadline(timeoutNanos), lane.cancellation);
      switch (errno) {
        case 0 -> {
          ByteBuffer reply = lane.sender.takeReply();
          if (reply.hasRemaining()) {
            incoming.postReply(reply);
          } else {
            // The kernel ends a wait before it stores the errno, which another CPU can miss.
            outgoing.report(frame, cookie, Errno.EPIPE);
          }
        }
        case KernelErrno.EMLINK -> {
          return false;
        }
        case Errno.ETIMEDOUT, Errno.ECANCELED -> {}
        // A full queue may be ours, with the call carried out already, so it is not sent again.
        default -> outgoing.report(frame, cookie, errno);
      }
      return true;
    } finally {
      giveBack(lane);
    }
  }

  synchronized void cancel() {
    cancelled = true;
    for (Lane lane : busy) {
      lane.cancellation.cancel();
    }
  }

  synchronized void close() {
    spares.forEach(Lane::close);
    spares.clear();
  }

  private synchronized @Nullable Lane take() {
    if (cancelled) {
      return null;
    }
    Lane lane = spares.poll();
    if (lane == null) {
      try {
        Device.Cancellation cancellation = device.newCancellation();
        lane = new Lane(new SendCommand(device), cancellation);
      } catch (IOException e) {
        return null; // Out of descriptors, and an ordinary send needs none.
      }
    }
    busy.add(lane);
    return lane;
  }

  private synchronized void giveBack(Lane lane) {
    busy.remove(lane);
    // An interrupt may reach the cancellation even after SEND has returned, so none is used again.
    if (spares.size() >= MOST_SPARES || Thread.currentThread().isInterrupted()) {
      lane.close();
    } else {
      spares.push(lane);
    }
  }
}
