package org.sdbus4j;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Names;

/**
 * A failure on the bus, with a D-Bus error name and an errno. Compare {@code sd_bus_error}.
 *
 * <p>Whichever of the two is given, the other follows as sd-bus maps them. A handler that throws
 * one sends its name and message to the caller.
 */
public class BusException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String errorName;
  private final int errno;

  /** Makes an error by name. Compare {@code sd_bus_error_set}. */
  public BusException(String errorName, String message) {
    this(errorName, message, null);
  }

  /** Makes an error by name, with what led to it. */
  public BusException(String errorName, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.errorName = Names.requireErrorName(errorName);
    this.errno = ErrorNames.toErrno(errorName);
  }

  /** Makes an error from an {@link Errno}. Compare {@code sd_bus_error_set_errnof}. */
  public BusException(int errno, String message) {
    this(errno, message, null);
  }

  /** Makes an error from an {@link Errno}, with what led to it. */
  public BusException(int errno, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.errno = Math.abs(errno);
    this.errorName = ErrorNames.fromErrno(this.errno);
  }

  /** The D-Bus error name, such as one of {@link ErrorNames}. */
  public final String errorName() {
    return errorName;
  }

  /**
   * The positive {@link Errno}; EIO for a name that has none. As in libsystemd, the errors of
   * systemd's services have one too. Compare {@code sd_bus_error_get_errno}.
   */
  public final int errno() {
    return errno;
  }

  @Override
  @SuppressWarnings("OverrideThrowableToString") // getMessage() is the text that goes on the wire.
  public String toString() {
    return getClass().getName() + ": " + errorName + ": " + getMessage();
  }
}
