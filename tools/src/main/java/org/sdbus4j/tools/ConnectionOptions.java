package org.sdbus4j.tools;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import picocli.CommandLine.Option;

/** The options that choose a bus, as a mixin. Without any it is the system bus, as in busctl. */
public final class ConnectionOptions {
  private boolean user;

  @Option(
      names = "--address",
      paramLabel = "ADDRESS",
      description = "Connect to the bus at this address, classic or kdbus.")
  private @Nullable String address;

  @Option(
      names = {"-H", "--host"},
      paramLabel = "[USER@]HOST",
      description = "Connect to the system bus of a host, with ssh.")
  private @Nullable String host;

  @Option(
      names = {"-M", "--machine"},
      paramLabel = "[USER@]MACHINE",
      description = "Connect to a bus of a local container.")
  private @Nullable String machine;

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      converter = TimeSpan.class,
      description = "How long to wait for a reply, such as 5, 500ms or infinity (default: 25).")
  private Duration timeout = Duration.ZERO;

  @Option(names = "--user", description = "Connect to the user bus.")
  void user(boolean given) {
    user |= given;
  }

  @Option(names = "--system", description = "Connect to the system bus (the default).")
  void system(boolean given) {
    user &= !given;
  }

  /** A builder for the chosen bus. */
  public BusBuilder builder() {
    BusBuilder builder = Bus.builder().description("sdbus4j");
    if (!timeout.isZero()) {
      builder.callTimeout(timeout);
    }
    try {
      if (address != null) {
        return builder.address(address);
      } else if (host != null) {
        return builder.systemRemote(host);
      } else if (machine != null) {
        return user ? builder.userMachine(machine) : builder.systemMachine(machine);
      }
      return user ? builder.userBus() : builder.systemBus();
    } catch (BusException e) {
      throw new CommandFailure("Failed to set bus address: " + e.getMessage(), e);
    }
  }

  /** Whether the bus's process ids are taken to be this machine's. */
  public boolean isLocal() {
    return address != null
        ? !address.matches("(.*;)?(nonce-tcp|tcp|unixexec):.*")
        : host == null && machine == null;
  }

  /** Connects to the chosen bus. */
  public Bus connect() {
    try {
      return builder().connect();
    } catch (BusException e) {
      throw new CommandFailure("Failed to connect to bus: " + e.getMessage(), e);
    }
  }
}
