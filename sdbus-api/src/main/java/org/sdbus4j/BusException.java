package org.sdbus4j;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Names;

/**
 * A failure on the bus, with a D-Bus error name and an errno. Compare {@code sd_bus_error}.
 *
 * <p>You give one of the two, and the other is derived as in sd-bus. If a handler throws this
 * exception, the caller gets its name and message.
 */
public class BusException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String errorName;
  private final int errno;

  /** Creates an exception from an error name. Compare {@code sd_bus_error_set}. */
  public BusException(String errorName, String message) {
    this(errorName, message, null);
  }

  /** Creates an exception from an error name, with a cause. */
  public BusException(String errorName, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.errorName = Names.requireErrorName(errorName);
    this.errno = ErrorNames.toErrno(errorName);
  }

  /** Creates an exception from an {@link Errno}. Compare {@code sd_bus_error_set_errnof}. */
  public BusException(int errno, String message) {
    this(errno, message, null);
  }

  /** Creates an exception from an {@link Errno}, with a cause. */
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
   * The positive {@link Errno}, or EIO if the name has no mapping. As in libsystemd, the errors of
   * systemd's services are mapped too. Compare {@code sd_bus_error_get_errno}.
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
