package org.sdbus4j;

import java.time.Duration;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.address.DefaultTimeout;
import org.sdbus4j.internal.address.WellKnownBus;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.connection.Settings;

/** The settings of a new bus. Compare {@code sd_bus_new} and the {@code sd_bus_set} functions. */
public final class BusBuilder {
  private @Nullable String address;
  private @Nullable String description;
  private @Nullable Executor executor;
  private @Nullable Guard defaultGuard;
  private boolean system;
  private boolean manual;
  private boolean busClient = true;
  private boolean descriptors = true;
  private long callTimeout = DefaultTimeout.nanos();
  private long readQueueLimit = 16 << 20;
  private long writeQueueLimit = 8 << 20;

  BusBuilder() {}

  /** Sets the address: entries separated by {@code ;}, tried in order. */
  public BusBuilder address(String entries) {
    address = entries;
    system = WellKnownBus.mayBeSystem(entries);
    return this;
  }

  /** Sets the address to the user bus's, or fails with ENOMEDIUM if the environment names none. */
  public BusBuilder userBus() {
    return address(WellKnownBus.USER.address());
  }

  /** Sets the address to the system bus's. */
  public BusBuilder systemBus() {
    return address(WellKnownBus.SYSTEM.address());
  }

  /** Names the bus in logs, errors and thread names. Compare {@code sd_bus_set_description}. */
  public BusBuilder description(@Nullable String text) {
    description = text;
    return this;
  }

  /**
   * Runs callbacks on an executor, such as {@code SwingUtilities::invokeLater}. They still run one
   * at a time and in order. If the executor refuses one, the bus disconnects.
   */
  public BusBuilder executor(Executor callbacks) {
    executor = callbacks;
    manual = false;
    return this;
  }

  /** Runs callbacks only in {@link Bus#process()}, and the last of them when the bus is closed. */
  public BusBuilder manualDispatch() {
    executor = null;
    manual = true;
    return this;
  }

  /**
   * Sets the timeout of calls that give none, which also bounds connecting and flushing. It is 25 s
   * unless {@code SYSTEMD_BUS_TIMEOUT} is set. Compare {@code sd_bus_set_method_call_timeout}.
   */
  public BusBuilder callTimeout(Duration timeout) {
    callTimeout = Deadline.timeout(timeout);
    return this;
  }

  /**
   * Says whether the other end is a bus, as by default, or a direct peer. Compare {@code
   * sd_bus_set_bus_client}.
   */
  public BusBuilder busClient(boolean isBus) {
    busClient = isBus;
    return this;
  }

  /**
   * Sets the guard of exports that name none. On the system bus the default is {@code
   * Guard.sameUserOrRoot().exceptReads()}, and elsewhere {@link Guard#everyone()}. Compare {@code
   * sd_bus_set_trusted}.
   */
  public BusBuilder defaultGuard(Guard guard) {
    defaultGuard = guard;
    return this;
  }

  /** Says whether to pass descriptors, as by default. Compare {@code sd_bus_negotiate_fds}. */
  public BusBuilder descriptors(boolean wanted) {
    descriptors = wanted;
    return this;
  }

  /**
   * Sets how many bytes may wait for callbacks before reading pauses, and how many in the buffer of
   * each stream; 16 MiB by default.
   */
  public BusBuilder readQueueLimit(long bytes) {
    readQueueLimit = requirePositive(bytes);
    return this;
  }

  /** Sets how many bytes may wait to be written before senders are held back; 8 MiB by default. */
  public BusBuilder writeQueueLimit(long bytes) {
    writeQueueLimit = requirePositive(bytes);
    return this;
  }

  /** Makes a bus with one reference, to add matches and objects to before {@link Bus#start()}. */
  public Bus build() {
    if (address == null) {
      throw new BusException(
          Errno.EINVAL, "The bus has no address: call address(), userBus() or systemBus()");
    }
    return new Bus(new Core(address, settings(), guard()));
  }

  /** Makes a bus and starts it. */
  public Bus connect() {
    Bus bus = build();
    try {
      return bus.start();
    } catch (RuntimeException | Error e) {
      bus.close();
      throw e;
    }
  }

  private Guard guard() {
    if (defaultGuard != null) {
      return defaultGuard;
    }
    return system ? Guard.sameUserOrRoot().exceptReads() : Guard.everyone();
  }

  private Settings settings() {
    return new Settings(
        description,
        busClient,
        descriptors,
        callTimeout,
        executor,
        manual,
        readQueueLimit,
        writeQueueLimit);
  }

  private static long requirePositive(long bytes) {
    if (bytes <= 0) {
      throw new BusException(Errno.EINVAL, "A queue's limit must be positive, not " + bytes);
    }
    return bytes;
  }
}
