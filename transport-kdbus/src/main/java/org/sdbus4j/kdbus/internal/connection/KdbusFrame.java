package org.sdbus4j.kdbus.internal.connection;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.QueuedDescriptors;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.wire.Bloom;
import org.sdbus4j.kdbus.internal.wire.OutgoingMessage;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Transport;

/** A message with what the kernel needs to route it. */
final class KdbusFrame implements Transport.Frame {
  final OutgoingMessage message;
  final Header header;
  final byte @Nullable [] filter;

  /** Borrowed, until {@link #keepDescriptors}. */
  List<UnixFd> descriptors;

  /** Refuses what kdbus cannot carry, with an unchecked exception. */
  KdbusFrame(OutgoingMessage message, Bloom bloom) {
    this.message = message;
    this.header = message.header();
    this.descriptors = message.tuple().descriptors();
    boolean signal = header.type() == MessageType.SIGNAL;
    if (descriptors.size() > Limits.CONN_MAX_FDS_PER_USER) {
      throw new BusException(
          Errno.ENOBUFS,
          "A kdbus message carries at most 16 descriptors, not " + descriptors.size());
    }
    if (signal && header.destination() == null) {
      requireBroadcastable();
    }
    this.filter = signal ? bloom.filter(header, message.tuple()) : null;
  }

  /** The answer to a call that the transport itself has to fail. */
  static KdbusFrame error(@Nullable String caller, long call, BusException cause, Bloom bloom) {
    Header header = Headers.error(caller, cause.errorName());
    ValueArguments text = ValueArguments.of("s", String.valueOf(cause.getMessage()));
    return new KdbusFrame(new OutgoingMessage(header, call, text), bloom);
  }

  /** Takes copies of the descriptors, so that the sender may close its own. */
  void keepDescriptors() {
    descriptors = QueuedDescriptors.duplicate(descriptors);
  }

  private void requireBroadcastable() {
    if (!descriptors.isEmpty()) {
      throw new BusException(
          Errno.EOPNOTSUPP,
          "A kdbus broadcast cannot carry descriptors: give the signal a destination");
    }
    if (message.size() > Limits.MSG_MAX_PAYLOAD_VEC_SIZE) {
      throw new BusException(
          Errno.EMSGSIZE,
          "A kdbus broadcast has at most 2 MiB, and this one has "
              + message.size()
              + " bytes. Give the signal a destination, or let receivers fetch the data");
    }
  }
}
