package org.sdbus4j.internal.support;

import org.sdbus4j.BusException;
import org.sdbus4j.spi.Header;

/**
 * Thrown by a transport's {@code flush} when the system refuses one queued message. None of it was
 * written, it has left the queue, and the connection is intact.
 */
@SuppressWarnings("serial") // It never leaves the library.
public final class UnsentMessageException extends RuntimeException {
  public final Header header;
  public final long cookie;
  public final long replyCookie;
  public final BusException error;

  public UnsentMessageException(Header header, long cookie, long replyCookie, BusException error) {
    super(error.getMessage(), error);
    this.header = header;
    this.cookie = cookie;
    this.replyCookie = replyCookie;
    this.error = error;
  }
}
