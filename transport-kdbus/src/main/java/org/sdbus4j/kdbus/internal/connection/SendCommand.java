package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.internal.Loan;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.wire.OutgoingMessage;
import org.sdbus4j.kdbus.internal.wire.Version2Format;
import org.sdbus4j.spi.Header;

/** Runs SEND commands in memory of its own, for one thread at a time. */
final class SendCommand implements AutoCloseable {
  private static final int MEMFD_THRESHOLD = 512 * 1024;

  /** About 73 years, so that a deadline cannot overflow. */
  private static final long LONGEST_TIMEOUT = Long.MAX_VALUE / 4;

  // The memory holds the command, the kdbus_msg with its items, and the payload.
  private static final int MESSAGE = 128;
  private static final int PAYLOAD = MESSAGE + Limits.BUS_BLOOM_MAX_SIZE + 1024;

  private final Device device;
  private Device.Memory memory;

  SendCommand(Device device) {
    this.device = device;
    this.memory = device.allocate(PAYLOAD + 2048);
  }

  /** When a timeout that starts now ends, on the monotonic clock that the kernel shares. */
  static long deadline(long timeoutNanos) {
    return System.nanoTime() + Math.min(timeoutNanos, LONGEST_TIMEOUT);
  }

  /**
   * Sends a frame. With a cancellation, it also waits for the reply, which {@link #takeReply} then
   * gives.
   *
   * @return 0, or the errno
   */
  int send(KdbusFrame frame, long cookie, long deadline, Device.@Nullable Cancellation blocking) {
    byte[] body = frame.message.body();
    boolean sealed = body.length >= MEMFD_THRESHOLD && frame.header.destination() != null;
    reserve(PAYLOAD + frame.message.size() - (sealed ? body.length : 0));
    int memfd = sealed ? createMemfd(body) : -1;
    try (Loan loan = frame.descriptors.isEmpty() ? null : new Loan(frame.descriptors)) {
      ItemWriter message = writeEnvelope(frame, cookie, deadline);
      if (loan != null) {
        writeDescriptors(message, loan);
      }
      writePayload(message, frame.message, cookie, memfd);
      writeCommand(blocking);
      int result;
      do {
        // After EINTR, the same cookie resumes the wait. If the reply has come meanwhile, the
        // kernel
        // sends the call again, as it does when it restarts SEND itself, and nothing tells us.
        result =
            blocking == null
                ? device.ioctl(Ioctl.SEND, memory)
                : device.sendBlocking(memory, blocking);
      } while (result == -Errno.EINTR);
      return -Math.min(result, 0);
    } finally {
      if (sealed) {
        device.closeMemfd(memfd);
      }
    }
  }

  /** The slice of the reply that a blocking send has brought. */
  ByteBuffer takeReply() {
    ByteBuffer command = memory.buffer();
    long offset = command.getLong(Struct.CmdSend.REPLY + Struct.MsgInfo.OFFSET);
    long size = command.getLong(Struct.CmdSend.REPLY + Struct.MsgInfo.MSG_SIZE);
    return ConnectedDevice.take(device, memory, offset, size);
  }

  @Override
  public void close() {
    memory.close();
  }

  private void reserve(int size) {
    if (size > memory.buffer().capacity()) {
      Device.Memory larger = device.allocate(size + size / 2);
      memory.close();
      memory = larger;
    }
  }

  private int createMemfd(byte[] body) {
    try {
      return device.createMemfd(body, 0, body.length);
    } catch (IOException e) {
      throw Failures.ofSystem(e, "A large message was not sent");
    }
  }

  private ItemWriter writeEnvelope(KdbusFrame frame, long cookie, long deadline) {
    ByteBuffer buffer = memory.buffer();
    Header header = frame.header;
    boolean wantsReply = Version2Format.wantsReply(header);
    boolean noStart = (header.flags() & MessageFlag.NO_AUTO_START.bit()) != 0;
    long flags =
        (wantsReply ? Kdbus.MSG_EXPECT_REPLY : 0)
            | (noStart ? Kdbus.MSG_NO_AUTO_START : 0)
            | (frame.filter != null ? Kdbus.MSG_SIGNAL : 0);
    ItemWriter message =
        new ItemWriter(buffer, MESSAGE, Struct.Msg.BYTES)
            .set(Struct.Msg.FLAGS, flags)
            .set(Struct.Msg.PAYLOAD_TYPE, Kdbus.PAYLOAD_DBUS)
            .set(Struct.Msg.COOKIE, cookie)
            .set(Struct.Msg.TIMEOUT_NS, wantsReply ? deadline : frame.message.replyCookie());
    String destination = header.destination();
    if (destination == null) {
      message.set(Struct.Msg.DST_ID, Kdbus.DST_ID_BROADCAST);
    } else if (Names.isUnique(destination)) {
      message.set(Struct.Msg.DST_ID, Ids.of(destination));
    } else {
      message.addString(ItemType.DST_NAME, destination);
    }
    if (frame.filter != null) {
      int filter =
          message.add(ItemType.BLOOM_FILTER, Struct.BloomFilter.DATA + frame.filter.length);
      buffer.put(filter + Struct.BloomFilter.DATA, frame.filter);
    }
    return message;
  }

  private void writeDescriptors(ItemWriter items, Loan loan) {
    int numbers = items.add(ItemType.FDS, loan.count() * Integer.BYTES);
    for (int i = 0; i < loan.count(); i++) {
      memory.buffer().putInt(numbers + i * Integer.BYTES, loan.number(i));
    }
  }

  private void writePayload(ItemWriter items, OutgoingMessage message, long cookie, int memfd) {
    ByteBuffer buffer = memory.buffer();
    if (memfd < 0) {
      addVector(items, PAYLOAD, message.put(buffer, PAYLOAD, cookie));
      return;
    }
    int tail = message.putHead(buffer, PAYLOAD, cookie);
    addVector(items, PAYLOAD, tail);
    items.addLongs(ItemType.PAYLOAD_MEMFD, 0, message.body().length, memfd);
    addVector(items, tail, message.putTail(buffer, tail));
  }

  private void addVector(ItemWriter items, int start, int end) {
    items.addLongs(ItemType.PAYLOAD_VEC, (long) end - start, memory.address() + start);
  }

  private void writeCommand(Device.@Nullable Cancellation blocking) {
    ItemWriter command =
        new ItemWriter(memory.buffer(), 0, Struct.CmdSend.BYTES)
            .set(Struct.CmdSend.MSG_ADDRESS, memory.address() + MESSAGE);
    if (blocking != null) {
      command.set(Struct.Cmd.FLAGS, Kdbus.SEND_SYNC_REPLY);
      memory.buffer().putInt(command.add(ItemType.CANCEL_FD, Integer.BYTES), blocking.number());
    }
  }
}
