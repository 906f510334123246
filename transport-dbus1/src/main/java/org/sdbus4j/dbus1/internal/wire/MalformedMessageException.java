package org.sdbus4j.dbus1.internal.wire;

import java.io.IOException;

/** Bytes that break the D-Bus specification. */
public class MalformedMessageException extends IOException {
  private static final long serialVersionUID = 1L;

  /** Makes an exception that names the fault. */
  public MalformedMessageException(String fault) {
    super("The peer sent a malformed message: " + fault);
  }

  /**
   * Nesting past the limits. dbus-daemon counts more leniently than the specification and passes
   * some of it on, so hanging up for it would let any client of a bus disconnect any other.
   */
  static final class TooDeep extends MalformedMessageException {
    private static final long serialVersionUID = 1L;

    TooDeep(String fault) {
      super(fault);
    }
  }
}
