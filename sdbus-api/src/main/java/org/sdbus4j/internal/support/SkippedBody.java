package org.sdbus4j.internal.support;

import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Packet;

/**
 * Stands for the body of a message that a transport could not take in, and whose descriptors it has
 * closed. The packet keeps its place in the order of arrival, but never reaches user code.
 *
 * @param reason why, as a clause that may be shown to the sender
 * @param known how much of the packet's header is real
 */
public record SkippedBody(String reason, Known known) implements Body {
  public static final String NO_DESCRIPTORS =
      "its descriptors did not fit the receiver's limit of open files (ulimit -n)";

  /** The type, the sender, the destination and the cookies are always real. */
  public enum Known {
    HEADER,
    ALL_BUT_PATH,
    NO_PATH_OR_NAMES
  }

  public static String overLimit(long size, long limit) {
    return "it has "
        + size
        + " bytes, and the receiver takes at most "
        + limit
        + " (its messageSizeLimit, which by default grows with -Xmx)";
  }

  public static String overHeap(long size) {
    return "the receiver's heap (-Xmx) has no room for its " + size + " bytes";
  }

  /** Throws the error of a packet that was skipped. */
  public static void requireWhole(Packet packet) {
    if (packet.body() instanceof SkippedBody skipped) {
      throw skipped.error("The message");
    }
  }

  /** The LimitsExceeded for whoever waits for this message. */
  public BusException error(String subject) {
    return new BusException(Errno.ENOBUFS, subject + " was skipped: " + reason);
  }

  /** Whether the message could have had any value for this key of a match rule. */
  public boolean hides(String key) {
    return switch (key) {
      case "path", "path_namespace" -> known != Known.HEADER;
      case "interface", "member" -> known == Known.NO_PATH_OR_NAMES;
      default -> key.startsWith("arg");
    };
  }

  @Override
  public Type type() {
    return Type.tuple("");
  }

  @Override
  public ValueReader reader() {
    throw error("The message");
  }

  @Override
  public List<UnixFd> descriptors() {
    return List.of();
  }
}
