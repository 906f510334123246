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
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.spi.Packet;

/**
 * The reader's side of a connection: one line of the kernel's messages and those made here.
 *
 * <p>Any thread that posts may move the kernel's queue into the line, but the line takes only one
 * batch of it. The rest stays in the pool, under the kernel's quotas, until the reader has room.
 * Waits see the line as well as the kernel's queue.
 */
final class KdbusReceiver {
  /** One user's share of the kernel's queue, so that a batch makes room for a whole burst. */
  private static final int BATCH = Limits.CONN_MAX_MSGS;

  /** The pool does not bound a batch's bytes, as it does not count those of memfds. */
  private static final int BATCH_BYTES = 1 << 20;

  private final Device device;
  private final Device.Memory memory;
  private final SliceDecoder decoder;

  // Guarded by this. The line holds packets and losses.
  private final Deque<Object> line = new ArrayDeque<>();
  private final LocalMessages localMessages;
  private long lineBytes;
  private long lastStamp;
  private @Nullable IOException fault;

  private volatile boolean ready;
  private volatile boolean readerWaits;
  private volatile boolean watcherWaits;
  private volatile boolean watcherMuted;
  private volatile Consumer<BusException> lossListener = loss -> Failures.warn(loss.toString());

  KdbusReceiver(ConnectedDevice handle, Hello hello) {
    this.device = handle.device;
    this.memory = device.allocate(Struct.CmdRecv.BYTES);
    this.decoder = new SliceDecoder(handle, hello, this::append);
    this.localMessages = new LocalMessages(handle, decoder::acceptLocal);
  }

  SliceDecoder decoder() {
    return decoder;
  }

  void reportLossesTo(Consumer<BusException> listener) {
    lossListener = listener;
  }

  /** Adds a packet behind all that has arrived. */
  void post(Packet packet) {
    synchronized (this) {
      localMessages.add(System.nanoTime(), () -> decoder.acceptLocal(packet));
      drain();
      ready = true;
    }
    wake(true);
  }

  /** Adds the reply that a blocking SEND has brought, which its caller is about to read. */
  void postReply(ByteBuffer slice) {
    boolean more;
    synchronized (this) {
      // Its own stamp keeps it ahead of what its sender sent next, while this thread was waking.
      long stamp = stampOf(slice);
      localMessages.add(stamp != 0 ? stamp : System.nanoTime(), () -> decoder.accept(slice));
      drain();
      more = line.size() > 1 || !localMessages.isEmpty() || fault != null;
      ready = true;
    }
    wake(more);
  }

  /**
   * Adds the answer to a question about names, at a place where it is true: behind each change that
   * it reflects, and ahead of all others.
   *
   * @param subject the name whose changes matter, or null for all
   * @param question is asked at once, and again on any thread if a change may have crossed it
   */
  void postAnswer(@Nullable String subject, Supplier<Packet> question) {
    synchronized (this) {
      localMessages.ask(subject, question);
      drain();
      ready = true;
    }
    wake(true);
  }

  boolean receive(Consumer<Packet> sink) throws IOException {
    Object[] batch;
    IOException end;
    boolean more;
    synchronized (this) {
      if (line.isEmpty()) {
        drain();
      }
      batch = line.toArray();
      line.clear();
      lineBytes = 0;
      end = fault;
      more = !localMessages.isEmpty();
      ready = more || end != null;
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
    return more || batch.length > 0;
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
    localMessages.releaseAll();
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

  private void append(Object entry) {
    line.add(entry);
    if (entry instanceof Packet packet) {
      lineBytes += packet.size();
      if (!localMessages.isEmpty() && BusSignals.isNews(packet)) {
        localMessages.noteChange(packet.body().reader().readString(), lastStamp);
      }
    } else {
      localMessages.noteLoss();
    }
  }

  /** Fills the line up to one batch, with each posting at its place. */
  private void drain() {
    for (int count = line.size(); count < BATCH && lineBytes < BATCH_BYTES; count++) {
      if (fault != null || !receiveOne()) {
        break;
      }
    }
    if (fault != null) {
      localMessages.releaseAll();
    }
  }

  /** Runs one RECV, and says whether another is worth running. */
  private boolean receiveOne() {
    ByteBuffer command = memory.buffer();
    new ItemWriter(command, 0, Struct.CmdRecv.BYTES).set(Struct.Cmd.FLAGS, 0);
    int errno = -device.ioctl(Ioctl.RECV, memory);
    long dropped = command.getLong(Struct.CmdRecv.DROPPED_MSGS);
    if (dropped != 0) {
      // The gap may lie anywhere behind this point, so nothing after it comes unannounced.
      decoder.lose(
          "kdbus dropped "
              + dropped
              + " broadcast(s), because this connection's queue was full. It holds 256 messages"
              + " from each user: keep callbacks short, or narrow the match rules");
    }
    if (errno <= 0) {
      long offset = command.getLong(Struct.CmdRecv.MSG + Struct.MsgInfo.OFFSET);
      long size = command.getLong(Struct.CmdRecv.MSG + Struct.MsgInfo.MSG_SIZE);
      ByteBuffer slice = ConnectedDevice.take(device, memory, offset, size);
      if (!localMessages.isEmpty()) {
        lastStamp = stampOf(slice);
        localMessages.releaseBefore(lastStamp);
      }
      decoder.accept(slice);
    } else if (errno == Errno.EAGAIN) {
      localMessages.releaseBefore(Long.MAX_VALUE);
      return !localMessages.isEmpty();
    } else if (Failures.isHangUp(errno)) {
      fault = Failures.hangUp();
    } else if (errno != Errno.EINTR) {
      fault = new IOException("kdbus could not receive: " + Errno.name(errno));
    }
    return true;
  }

  /** When the kernel took a message in, or 0 if it does not say. */
  private static long stampOf(ByteBuffer slice) {
    ItemReader item = ItemReader.of(slice, 0, Struct.Msg.ITEMS);
    while (item.next()) {
      if (item.type() == ItemType.TIMESTAMP) {
        return item.getLong(Struct.Timestamp.MONOTONIC_NS);
      }
    }
    return 0;
  }
}
