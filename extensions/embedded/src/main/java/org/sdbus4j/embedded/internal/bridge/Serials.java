package org.sdbus4j.embedded.internal.bridge;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gives 32-bit serials to cookies that need more, and leads the replies back. Cookies that fit are
 * kept. Stand-ins count down from the top, far from where senders start to count.
 */
final class Serials {
  static final long MAX = 0xffffffffL;

  /** Bounds what a client costs that never answers. No caller may wait for more calls. */
  private static final int MOST_REMEMBERED = 100_000;

  private record Call(@Nullable String caller, long serial) {}

  private final Map<Call, Long> cookies = new LinkedHashMap<>();
  private long last = MAX;

  /** The serial under which the client gets a message. */
  long serial(@Nullable String sender, long cookie, boolean wantsReply) {
    if (fits(cookie)) {
      return cookie;
    }
    last = last > MAX / 2 ? last - 1 : MAX - 1;
    if (wantsReply) {
      cookies.put(new Call(sender, last), cookie);
      if (cookies.size() > MOST_REMEMBERED) {
        cookies.remove(cookies.keySet().iterator().next());
      }
    }
    return last;
  }

  /** The cookie of the call that the client answers. */
  long cookie(@Nullable String caller, long replySerial) {
    Long cookie = cookies.isEmpty() ? null : cookies.remove(new Call(caller, replySerial));
    return cookie == null ? replySerial : cookie;
  }

  static boolean fits(long cookie) {
    return cookie >>> Integer.SIZE == 0;
  }
}
