package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.internal.support.MessageLimit;
import org.sdbus4j.internal.support.RuleSet;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.support.WireText;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.spi.Packet;

/**
 * Turns pool slices into what the reader gets: packets, and a {@link BusException} for each loss. A
 * peer's bad message costs only that message. It runs under the lock of its {@link KdbusReceiver},
 * but for the methods that say otherwise.
 */
final class SliceDecoder {
  private static final int STARTED = 1;

  private final ConnectedDevice handle;
  private final Hello hello;
  private final Consumer<Object> line;
  private final Set<Long> starts = ConcurrentHashMap.newKeySet();
  private final @Nullable MonitorView view;
  private volatile @Nullable RuleSet filter;
  private volatile long sizeLimit = MessageLimit.ofHeap();

  SliceDecoder(ConnectedDevice handle, Hello hello, Consumer<Object> line) {
    this.handle = handle;
    this.hello = hello;
    this.line = line;
    this.view = hello.monitor() ? new MonitorView(handle, line::accept) : null;
    this.filter = hello.client() != null ? new RuleSet() : null;
  }

  /** Any thread: what this connection sees as a monitor, or null if it is none. */
  @Nullable MonitorView view() {
    return view;
  }

  /** Any thread: passes on only the broadcasts that match these rules. */
  void filter(RuleSet rules) {
    filter = rules;
  }

  /** Any thread: skips the messages that have more bytes. */
  void limitSize(long bytes) {
    sizeLimit = bytes;
  }

  /** Any thread: a peer's answer to this call, whatever it is, says that the peer has started. */
  void expectStart(long cookie) {
    starts.add(cookie);
  }

  /** Passes on a packet that was made here, which may end a start that could not be sent. */
  void acceptLocal(Packet packet) {
    starts.remove(packet.replyCookie());
    handle.copies.showAnswer(packet);
    line.accept(packet);
  }

  void lose(String cause) {
    line.accept(new BusException(Errno.ENOBUFS, cause));
  }

  void accept(ByteBuffer slice) {
    if (slice.getLong(Struct.Msg.PAYLOAD_TYPE) == Kdbus.PAYLOAD_KERNEL) {
      if (view != null) {
        Packet copy = MonitorCopies.decode(slice);
        if (copy != null) {
          view.accept(copy, null);
        } else {
          BusSignals.translate(slice, handle.id, view::acceptNotice);
        }
      } else if (hello.client() == null && BusSignals.isTimeout(slice)) {
        // The library's own timer is due too, and ends the call as it does on any transport.
        starts.remove(slice.getLong(Struct.Msg.COOKIE_REPLY));
      } else {
        BusSignals.translate(slice, handle.id, this::acceptNotification);
      }
      return;
    }
    try (PooledMessage delivery = new PooledMessage(slice, handle.device)) {
      accept(delivery);
    }
  }

  private void acceptNotification(Packet packet) {
    if (BusSignals.NAME_ACQUIRED.equals(packet.header().member())) {
      // The old owner's thread may still be telling the others. Until it has, they would take what
      // we send next for a stranger's.
      handle.flushNotifications();
    }
    starts.remove(packet.replyCookie());
    pass(packet, List.of());
  }

  private void accept(PooledMessage delivery) {
    if (!starts.isEmpty() && starts.remove(delivery.replyCookie())) {
      ValueArguments result = ValueArguments.of("u", STARTED);
      acceptLocal(BusSignals.reply(handle.uniqueName, delivery.replyCookie(), result));
    } else if (delivery.hasDescriptors() && !hello.descriptors()) {
      refuse(delivery, Errno.EOPNOTSUPP, "this connection takes no file descriptors");
    } else {
      try {
        pass(decode(delivery), delivery.senderNames());
      } catch (ValueException | BusException | IOException e) {
        refuse(
            delivery,
            Errno.EBADMSG,
            "it is malformed: " + WireText.sanitize(String.valueOf(e.getMessage())));
      }
    }
  }

  private Packet decode(PooledMessage delivery) throws IOException {
    int size = delivery.payloadSize();
    if (size > sizeLimit) {
      return delivery.skip(SkippedBody.overLimit(size, sizeLimit));
    }
    if (delivery.isIncomplete()) {
      return delivery.skip(SkippedBody.NO_DESCRIPTORS);
    }
    try {
      return delivery.toPacket();
    } catch (OutOfMemoryError e) {
      return delivery.skip(SkippedBody.overHeap(size));
    }
  }

  private void pass(Packet packet, List<String> senderNames) {
    RuleSet rules = filter;
    if (view != null) {
      view.accept(packet, senderNames);
    } else if (rules == null
        || packet.header().destination() != null
        || rules.matches(packet, senderNames)) {
      line.accept(packet);
    } else {
      packet.body().descriptors().forEach(UnixFd::close);
    }
  }

  /** Logs a message that is dropped. If a call would wait for it, fails that. */
  private void refuse(PooledMessage delivery, int errno, String cause) {
    String text =
        handle.uniqueName + " dropped a message from " + delivery.sender() + ", because " + cause;
    Failures.warn(text);
    BusException error = new BusException(errno, text);
    if (hello.monitor()) {
      return;
    }
    if (delivery.replyCookie() != 0) {
      acceptLocal(BusSignals.error(handle.uniqueName, delivery.replyCookie(), error));
      return;
    }
    if (!delivery.expectsReply() || delivery.cookie() == 0) {
      return;
    }
    KdbusFrame reply = KdbusFrame.error(delivery.sender(), delivery.cookie(), error, handle.bloom);
    try (SendCommand sender = new SendCommand(handle.device)) {
      sender.send(reply, BusSignals.COOKIE, 0, null);
    }
  }
}
