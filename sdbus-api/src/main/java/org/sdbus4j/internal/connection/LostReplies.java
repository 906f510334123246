package org.sdbus4j.internal.connection;

import java.util.Set;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * Repeats the questions to the bus whose replies may have been dropped. While its queue for a
 * connection is full, dbus-daemon drops even its own, and a service would wait out the timeout.
 */
final class LostReplies {
  private static final Set<String> REPEATABLE =
      Set.of(
          "GetConnectionCredentials",
          "GetConnectionUnixUser",
          "GetConnectionUnixProcessID",
          "GetNameOwner",
          "ListNames",
          "AddMatch");

  private LostReplies() {}

  static boolean isRepeatable(Header header, Arguments arguments) {
    return Names.DRIVER.equals(header.destination())
        && REPEATABLE.contains(header.member())
        && arguments.type().signature().length() <= 1;
  }

  /** Asks again. Whichever reply comes first answers the call. */
  static void repeat(Calls calls, PendingCall call, Header header, Arguments arguments) {
    calls.callInPlaceOf(call, header, arguments);
    if ("AddMatch".equals(header.member())) {
      // The bus has taken the first copy, if at all, though its reply was lost.
      calls.trySendNow(Headers.outgoing(Headers.driverCall("RemoveMatch"), false), 0, arguments);
    }
  }
}
