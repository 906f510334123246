package org.sdbus4j.spi;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Names;

/**
 * The header fields that repeat from one message to the next: everything except the cookies (serial
 * numbers) and the body.
 *
 * <p>A header is always valid. Proxies send the same object repeatedly, so a transport may cache
 * its encoding, and may return one object for equal incoming headers.
 *
 * @param type the kind of message
 * @param flags the flags byte; see {@link org.sdbus4j.MessageFlag#bit()}
 * @param destination the bus name that the message goes to
 * @param path the object path, which calls and signals must have
 * @param interfaceName the interface, which signals must have
 * @param member the method or signal, which calls and signals must have
 * @param errorName the name that errors must have
 * @param sender the sender, as set by the bus
 */
public record Header(
    MessageType type,
    int flags,
    @Nullable String destination,
    @Nullable String path,
    @Nullable String interfaceName,
    @Nullable String member,
    @Nullable String errorName,
    @Nullable String sender) {

  /**
   * Fails with EINVAL if a field is malformed, reserved, or missing though the type needs it. A
   * valid field that means nothing for the type is dropped, since the specification says to ignore
   * it.
   */
  public Header {
    if (destination != null) {
      Names.requireBusName(destination);
    }
    if (sender != null) {
      Names.requireBusName(sender);
    }
    boolean addressesObject = type == MessageType.METHOD_CALL || type == MessageType.SIGNAL;
    if (path != null) {
      Names.requirePath(path);
    } else if (addressesObject) {
      throw missing(type, "a path");
    }
    if (interfaceName != null) {
      Names.requireInterface(interfaceName);
    } else if (type == MessageType.SIGNAL) {
      throw missing(type, "an interface");
    }
    if (member != null) {
      Names.requireMember(member);
    } else if (addressesObject) {
      throw missing(type, "a member");
    }
    if (errorName != null) {
      Names.requireErrorName(errorName);
    } else if (type == MessageType.ERROR) {
      throw missing(type, "an error name");
    }
    if ("/org/freedesktop/DBus/Local".equals(path)
        || "org.freedesktop.DBus.Local".equals(interfaceName)) {
      throw new BusException(
          Errno.EINVAL,
          "The path and interface of org.freedesktop.DBus.Local are reserved: a bus disconnects"
              + " whoever sends them");
    }
    if (!addressesObject) {
      path = null;
      interfaceName = null;
      member = null;
    }
    if (type != MessageType.ERROR) {
      errorName = null;
    }
  }

  private static BusException missing(MessageType type, String field) {
    return new BusException(Errno.EINVAL, "A message of type " + type + " needs " + field);
  }
}
