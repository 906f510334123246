package org.sdbus4j.internal.support;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.spi.Header;

/** The headers of messages. Outgoing ones get the flags that sd-bus gives each kind. */
public final class Headers {
  private static final int NO_REPLY = MessageFlag.NO_REPLY.bit();

  private Headers() {}

  /** A message's own header, which also has the flags that {@link MessageFlag} does not name. */
  public static Header of(Message message) {
    return ((BusMessage) message).header();
  }

  public static Header call(
      @Nullable String destination, String path, @Nullable String iface, String member, int flags) {
    return new Header(MessageType.METHOD_CALL, flags, destination, path, iface, member, null, null);
  }

  /** A call to the bus itself. */
  public static Header driverCall(String member) {
    return call(Names.DRIVER, Names.DRIVER_PATH, Names.DRIVER, member, 0);
  }

  public static Header signal(String path, String iface, String member) {
    return new Header(MessageType.SIGNAL, NO_REPLY, null, path, iface, member, null, null);
  }

  public static Header methodReturn(@Nullable String caller) {
    return new Header(MessageType.METHOD_RETURN, NO_REPLY, caller, null, null, null, null, null);
  }

  public static Header error(@Nullable String caller, String errorName) {
    return new Header(MessageType.ERROR, NO_REPLY, caller, null, null, null, errorName, null);
  }

  /** The header to send a message on with: no sender, and NO_REPLY as given. */
  public static Header outgoing(Header header, boolean wantsReply) {
    int flags = wantsReply ? header.flags() & ~NO_REPLY : header.flags() | NO_REPLY;
    if (flags == header.flags() && header.sender() == null) {
      return header;
    }
    return new Header(
        header.type(),
        flags,
        header.destination(),
        header.path(),
        header.interfaceName(),
        header.member(),
        header.errorName(),
        null);
  }
}
