package org.sdbus4j.kdbus.internal.device;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One open file of kdbusfs: the control file or an endpoint.
 *
 * <p>Any threads may call it at once, with at most one in {@link #await} and one in {@link #watch}.
 * Descriptor numbers in FDS items are real ones of this process. Those in PAYLOAD_MEMFD and
 * CANCEL_FD items need mean something to this device only.
 */
public interface Device extends AutoCloseable {
  /** Memory that commands can point to. Its owner keeps it reachable, and closes it when done. */
  interface Memory extends AutoCloseable {
    /** The same little-endian buffer at each call. Its position and limit are never changed. */
    ByteBuffer buffer();

    /** The address of the buffer's first byte, a multiple of eight. */
    long address();

    @Override
    void close();
  }

  /** Ends a blocking SEND that names it in a CANCEL_FD item, with ECANCELED. */
  interface Cancellation extends AutoCloseable {
    /** The number for the item. */
    int number();

    /** Ends the current SEND and all later ones. After close it does nothing. */
    void cancel();

    @Override
    void close();
  }

  /** The bus behind this file if it stands in for a daemon, or null if it acts as the kernel. */
  default @Nullable BusHost host() {
    return null;
  }

  /** Gives zeroed memory of at least that size. */
  Memory allocate(int size);

  /**
   * Runs the command whose struct is at the start of the memory, and updates that struct.
   *
   * @param request one of {@link org.sdbus4j.kdbus.internal.abi.Ioctl}
   * @return the result, or the errno negated
   */
  int ioctl(int request, Memory command);

  /** Makes a cancellation that is not yet cancelled. */
  Cancellation newCancellation() throws IOException;

  /**
   * Runs a SEND with SYNC_REPLY, as {@link #ioctl} does. An interrupt of this thread, before or
   * during the call, cancels the cancellation that the command names, and leaves the flag set.
   */
  int sendBlocking(Memory command, Cancellation cancellation);

  /** Maps the pool, once, after a HELLO that asked for that size. */
  void mapPool(long size) throws IOException;

  /**
   * The content of a slice that a command has returned and that is not yet freed.
   *
   * @return a little-endian buffer with an accessible array, whose index 0 is the slice's first
   *     byte. Nobody changes it afterwards, so it outlives both FREE and this device.
   */
  ByteBuffer slice(long offset, int size);

  /**
   * Waits for a queued message (if asked for), a hang-up, {@link #wakeReader}, an interrupt or the
   * timeout. It may return early, and leaves the interrupt flag set.
   *
   * @param timeoutNanos the longest wait, or {@link Long#MAX_VALUE} for no limit
   * @return whether RECV would give a message, a count of dropped ones, or ECONNRESET
   */
  boolean await(boolean input, long timeoutNanos) throws IOException;

  /** Ends the current {@link #await}, or else the next. */
  void wakeReader();

  /** As {@link #await} with input, for a second thread, which {@link #wakeWatcher} wakes. */
  boolean watch(long timeoutNanos) throws IOException;

  /** While muted, arrivals need not end a watch. Unmuting ends it if a message is queued. */
  void muteWatcher(boolean muted);

  /** Ends the current {@link #watch}, or else the next, muted or not. */
  void wakeWatcher();

  /** Makes a memfd with that content and all four seals, and gives its number. */
  int createMemfd(byte[] source, int offset, int length) throws IOException;

  /** Copies exactly that many bytes out of a memfd that was made or received here. */
  void readMemfd(int memfd, long position, byte[] target, int offset, int length)
      throws IOException;

  /** Closes a memfd that was made or received here. */
  void closeMemfd(int memfd);

  /** Closes the file and unmaps the pool. No other thread may be in a call, or make one later. */
  @Override
  void close();
}
