package org.sdbus4j.testkit;

/** A service and client written in C on the real sd-bus. {@code peer.c} lists what it does. */
public final class CPeer {
  /** The service's well-known name. */
  public static final String NAME = "org.example.Peer";

  /** The service's one object. */
  public static final String PATH = "/org/example/Peer";

  /** The interface of its methods and signals. */
  public static final String INTERFACE = "org.example.Peer1";

  private CPeer() {}

  /** The peer in one of its modes, such as {@code serve} or {@code call}. */
  public static Command command(String address, String mode, String... arguments) {
    return Command.of(CProgram.compiled("peer").toString(), address, mode).arguments(arguments);
  }

  /** The program {@code direct.c}, which talks to one peer with no bus in between. */
  public static Command direct(String mode, String target) {
    return Command.of(CProgram.compiled("direct").toString(), mode, target);
  }

  /** Starts the service, and returns once it owns {@link #NAME}. */
  public static Child serve(String address) {
    Child child = command(address, "serve").start();
    child.readLine();
    return child;
  }
}
