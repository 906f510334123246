package org.sdbus4j.embedded.internal.bridge;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.support.WireText;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * The part of {@code org.freedesktop.DBus} that the bridge plays itself: the two calls that need a
 * new connection, and its refusals. The kdbus transport answers all other calls.
 */
final class DriverMessages {
  private static final int NO_REPLY = MessageFlag.NO_REPLY.bit();

  private DriverMessages() {}

  /** Whether a message is for the bus itself, as a call with no destination is. */
  static boolean isForBus(Header header) {
    return header.destination() == null
        ? header.type() == MessageType.METHOD_CALL
        : Names.DRIVER.equals(header.destination());
  }

  static boolean isHello(Packet message) {
    return isCall(message, Names.DRIVER, "Hello", "");
  }

  static boolean isBecomeMonitor(Packet message) {
    return isCall(message, "org.freedesktop.DBus.Monitoring", "BecomeMonitor", "asu")
        && Names.DRIVER_PATH.equals(message.header().path());
  }

  /** Fails while the client still has its ordinary connection to go on with. */
  static void checkMonitorCall(Packet call) {
    Variant arguments = call.body().toVariant();
    if (arguments.get(1).as(Long.class) != 0) {
      throw new BusException(Errno.EINVAL, "BecomeMonitor knows no flags");
    }
    for (String rule : arguments.get(0).as(String[].class)) {
      try {
        var unused = MatchRule.parse(rule);
      } catch (BusException e) {
        throw new BusException(ErrorNames.MATCH_RULE_INVALID, String.valueOf(e.getMessage()), e);
      }
    }
  }

  /** Has the transport carry out a call to the bus, and keep its reply to itself. */
  static void callUnanswered(Transport connection, Packet call) throws IOException {
    String member = String.valueOf(call.header().member());
    Header header = Headers.call(Names.DRIVER, Names.DRIVER_PATH, null, member, NO_REPLY);
    connection.send(connection.encode(header, 0, call.body()), call.cookie(), 0);
  }

  static Header reply(@Nullable String caller) {
    return new Header(
        MessageType.METHOD_RETURN, NO_REPLY, caller, null, null, null, null, Names.DRIVER);
  }

  static Header error(@Nullable String caller, RuntimeException cause) {
    String name = cause instanceof BusException e ? e.errorName() : ErrorNames.INVALID_ARGS;
    return new Header(MessageType.ERROR, NO_REPLY, caller, null, null, null, name, Names.DRIVER);
  }

  static ValueArguments text(RuntimeException cause) {
    return ValueArguments.of(
        "s", WireText.sanitize("The bus refused a message: " + cause.getMessage()));
  }

  static Header nameLost(@Nullable String owner) {
    return new Header(
        MessageType.SIGNAL,
        NO_REPLY,
        owner,
        Names.DRIVER_PATH,
        Names.DRIVER,
        "NameLost",
        null,
        Names.DRIVER);
  }

  private static boolean isCall(Packet message, String interfaceName, String member, String in) {
    Header header = message.header();
    return member.equals(header.member())
        && header.type() == MessageType.METHOD_CALL
        && isForBus(header)
        && (header.interfaceName() == null || interfaceName.equals(header.interfaceName()))
        && message.body().type().signature().equals(in);
  }
}
