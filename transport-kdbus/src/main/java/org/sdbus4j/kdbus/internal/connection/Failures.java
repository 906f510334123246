package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.support.TransportLog;
import org.sdbus4j.linux.internal.ErrnoException;

/** What the kernel's errnos mean to a user, under the error names that dbus-daemon gives. */
final class Failures {

  private Failures() {}

  static void warn(String text) {
    TransportLog.log(Level.WARNING, text, null);
  }

  /** Whether the connection is over. */
  static boolean isHangUp(int errno) {
    return errno == Errno.ECONNRESET || errno == KernelErrno.ESHUTDOWN;
  }

  static IOException hangUp() {
    return new IOException("the kdbus bus or endpoint has been shut down");
  }

  /** Passes on a command's result, unless it is a negated errno. */
  static int check(int result, String attempt) {
    if (result < 0) {
      throw new BusException(-result, "kdbus could not " + attempt + ": " + Errno.name(-result));
    }
    return result;
  }

  /** Why a message was not delivered. */
  static BusException ofSend(int errno, @Nullable String destination) {
    return switch (errno) {
      case Errno.ENXIO, Errno.ESRCH ->
          new BusException(
              ErrorNames.SERVICE_UNKNOWN,
              "The name " + destination + " has no owner and no activator");
      case Errno.EADDRNOTAVAIL ->
          new BusException(
              ErrorNames.NAME_HAS_NO_OWNER,
              "The name " + destination + " has no owner, and the message forbids starting one");
      case Errno.EPERM, Errno.EACCES ->
          new BusException(errno, "The policy does not allow talking to " + destination);
      case Errno.EPIPE, Errno.ECONNRESET -> peerLeft();
      case KernelErrno.ECOMM ->
          new BusException(Errno.EOPNOTSUPP, destination + " does not accept file descriptors");
      case Errno.EOPNOTSUPP ->
          new BusException(
              errno,
              "kdbus passes no Unix socket and no kdbus file: send a pipe or a memfd. On a"
                  + " monitor, it passes no message at all");
      case KernelErrno.EMLINK ->
          new BusException(
              Errno.ENOBUFS,
              "kdbus lets a connection wait for 128 replies, and none of those calls has ended");
      case Errno.ENOBUFS, KernelErrno.EXFULL, Errno.EMFILE ->
          new BusException(
              Errno.ENOBUFS,
              "A kdbus queue between this connection and "
                  + destination
                  + " is full. It holds 256 messages, 16 descriptors and a share of the pool from"
                  + " each user: let the receiver catch up");
      default ->
          new BusException(
              errno, "kdbus refused a message to " + destination + ": " + Errno.name(errno));
    };
  }

  static BusException ofSystem(IOException cause, String outcome) {
    int errno = cause instanceof ErrnoException system ? system.errno() : Errno.EIO;
    return new BusException(errno, outcome + ": " + cause.getMessage(), cause);
  }

  static BusException peerLeft() {
    return new BusException(ErrorNames.NO_REPLY, "The recipient left the bus without replying");
  }

  static BusException noOwner(String name) {
    return new BusException(ErrorNames.NAME_HAS_NO_OWNER, "The name " + name + " has no owner");
  }
}
