package org.sdbus4j.testkit;

import org.sdbus4j.Bus;

/**
 * A bus that belongs to one test. Closing it ends it and removes all that it made.
 *
 * <p>A method that this kind of bus cannot offer skips the test, and gives the reason.
 */
public interface RunningBus extends AutoCloseable {
  /** The address for the connections under test. */
  String address();

  /** The address for other processes, such as gdbus. */
  default String classicAddress() {
    return address();
  }

  /** The address for other processes that use this library. */
  default String javaAddress() {
    return classicAddress();
  }

  /** The address for busctl, whose old versions speak kdbus too. */
  default String busctlAddress() {
    return classicAddress();
  }

  /** Lets processes of other users connect to {@link #classicAddress}, if they cannot already. */
  default void admitOtherUsers() {}

  /** Does what a new connection needs, if anything, before the others can talk to it. */
  default void introduce(Bus bus) {}

  /** Ends the bus abruptly, as a crash would. */
  void kill();

  /** Kills the bus if it runs, and starts a new one on the same address. */
  void restart();

  /**
   * Makes a name activatable. This may restart the bus, so call it before connecting. The command
   * finds the bus in {@code DBUS_STARTER_ADDRESS}.
   */
  void addService(String name, Command command);

  @Override
  void close();
}
