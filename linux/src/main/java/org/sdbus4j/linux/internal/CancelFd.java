package org.sdbus4j.linux.internal;

/** A descriptor that a blocking system call watches, and that an interrupt can make readable. */
public final class CancelFd implements AutoCloseable {
  private final EventFd event = new EventFd();
  private final InterruptRelay interrupts = new InterruptRelay(event);

  /** Makes one that is not readable. */
  public CancelFd() throws ErrnoException {}

  /** The descriptor's number. */
  public int number() {
    return event.number();
  }

  /** Makes it readable. Any thread may call this, even after close. */
  public void raise() {
    event.raise();
  }

  /** Runs an ioctl, during which an interrupt raises this descriptor and leaves the flag set. */
  public int ioctl(DeviceFile file, int request, long argument) {
    interrupts.enter();
    try {
      return file.ioctl(request, argument);
    } finally {
      interrupts.leave();
    }
  }

  @Override
  public void close() {
    event.close();
  }
}
