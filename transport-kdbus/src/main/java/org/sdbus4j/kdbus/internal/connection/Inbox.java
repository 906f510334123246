package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.spi.Packet;

/**
 * The reader's side of a connection: one line of the kernel's messages and those made here.
 *
 * <p>Any thread may move the kernel's queue into the line, so that what it posts next comes behind
 * all that had arrived. Waits see the line as well as the kernel's queue.
 */
final class Inbox {
  /** One user's share of the kernel's queue, so that a batch makes room for a whole burst. */
  private static final int BATCH = Limits.CONN_MAX_MSGS;

  /** Ends a drain that a flood would keep going. No fair queue starts out longer. */
  private static final int LONGEST_DRAIN = 16 * Limits.CONN_MAX_MSGS;

  private final Handle handle;
  private final Device device;
  private final Device.Memory memory;
  private final Intake intake;

  // Guarded by this. The line holds packets and losses.
  private final Deque<Object> line = new ArrayDeque<>();
  private @Nullable IOException fault;

  private volatile boolean ready;
  private volatile boolean readerWaits;
  private volatile boolean watcherWaits;
  private volatile boolean watcherMuted;
  private volatile Consumer<BusException> lossListener = loss -> Failures.warn(loss.toString());

  Inbox(Handle handle, Hello hello) {
    this.handle = handle;
    this.device = handle.device;
    this.memory = device.allocate(Struct.CmdRecv.BYTES);
    this.intake = new Intake(handle, hello, line::add);
  }

  Intake intake() {
    return intake;
  }

  void reportLossesTo(Consumer<BusException> listener) {
    lossListener = listener;
  }

  /** Adds a packet behind all that has arrived. */
  void post(Packet packet) {
    synchronized (this) {
      drain(LONGEST_DRAIN);
      intake.acceptLocal(packet);
      ready = true;
    }
    wake(true);
  }

  /** Adds the reply that a blocking SEND has brought, which its caller is about to read. */
  void postReply(ByteBuffer slice) {
    boolean more;
    synchronized (this) {
      drain(LONGEST_DRAIN);
      more = !line.isEmpty() || fault != null;
      intake.accept(slice);
      ready = true;
    }
    wake(more);
  }

  /**
   * Adds the answer to a question about names, at a place where it is true: behind each change that
   * it reflects, and ahead of all others.
   *
   * @param subject the name whose changes matter, or null for all
   */
  void postAnswer(@Nullable String subject, Supplier<Packet> question) {
    synchronized (this) {
      Packet answer;
      int triesLeft = 64; // Only a name that changes faster than we can ask uses them up.
      drain(LONGEST_DRAIN);
      do {
        intake.watch(subject);
        answer = question.get();
        handle.flushNotifications();
        drain(LONGEST_DRAIN);
        // A change that has come in since may lie on either side of the answer, so ask again.
      } while (intake.sawChange() && --triesLeft > 0);
      line.add(answer);
      ready = true;
    }
    wake(true);
  }

  boolean receive(Consumer<Packet> sink) throws IOException {
    Object[] batch;
    IOException end;
    synchronized (this) {
      if (line.isEmpty()) {
        drain(BATCH);
      }
      batch = line.toArray();
      line.clear();
      end = fault;
      ready = end != null;
    }
    for (Object entry : batch) {
      if (entry instanceof Packet packet) {
        sink.accept(packet);
      } else {
        lossListener.accept((BusException) entry);
      }
    }
    if (end != null) {
      throw end;
    }
    return batch.length > 0;
  }

  boolean await(boolean input, long timeoutNanos) throws IOException {
    readerWaits = input;
    try {
      return (input && ready) || device.await(input, timeoutNanos) || (input && ready);
    } finally {
      readerWaits = false;
    }
  }

  boolean watch(long timeoutNanos) throws IOException {
    watcherWaits = true;
    try {
      return ready || device.watch(timeoutNanos) || ready;
    } finally {
      watcherWaits = false;
    }
  }

  void muteWatcher(boolean muted) {
    watcherMuted = muted;
    device.muteWatcher(muted);
    if (!muted && ready && watcherWaits) {
      device.wakeWatcher();
    }
  }

  synchronized void close() {
    for (Object entry : line) {
      if (entry instanceof Packet packet) {
        packet.body().descriptors().forEach(UnixFd::close);
      }
    }
    line.clear();
    memory.close();
  }

  private void wake(boolean watcherToo) {
    if (readerWaits) {
      device.wakeReader();
    }
    if (watcherToo && watcherWaits && !watcherMuted) {
      device.wakeWatcher();
    }
  }

  private void drain(int most) {
    ByteBuffer command = memory.buffer();
    for (int i = 0; i < most && fault == null; i++) {
      new ItemWriter(command, 0, Struct.CmdRecv.BYTES).set(Struct.Cmd.FLAGS, 0);
      int errno = -device.ioctl(Ioctl.RECV, memory);
      long dropped = command.getLong(Struct.CmdRecv.DROPPED_MSGS);
      if (dropped != 0) {
        // The gap may lie anywhere behind this point, so nothing after it comes unannounced.
        intake.lose(
            "kdbus dropped "
                + dropped
                + " broadcast(s), because this connection's queue was full. It holds 256 messages"
                + " from each user: keep callbacks short, or narrow the match rules");
      }
      if (errno <= 0) {
        long offset = command.getLong(Struct.CmdRecv.MSG + Struct.MsgInfo.OFFSET);
        long size = command.getLong(Struct.CmdRecv.MSG + Struct.MsgInfo.MSG_SIZE);
        intake.accept(Handle.take(device, memory, offset, size));
      } else if (errno == Errno.EAGAIN) {
        return;
      } else if (Failures.isHangUp(errno)) {
        fault = Failures.hangUp();
      } else if (errno != Errno.EINTR) {
        fault = new IOException("kdbus could not receive: " + Errno.name(errno));
      }
    }
  }
}
