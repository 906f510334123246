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
  private @Nullable String target;
  private boolean overSsh;

  @Option(
      names = "--address",
      paramLabel = "ADDRESS",
      description = "Connect to the bus at this address, classic or kdbus.")
  private @Nullable String address;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = TimeSpanConverter.class,
      description = "How long to wait for a reply, such as 5, 500ms or infinity (default: 25).")
  private Duration timeout = Duration.ZERO;

  @Option(
      names = {"-H", "--host"},
      paramLabel = "[USER@]HOST",
      description = "Connect to the system bus of a host, with ssh.")
  void host(@Nullable String host) {
    target = host;
    overSsh = true;
  }

  @Option(
      names = {"-M", "--machine"},
      paramLabel = "[USER@]MACHINE",
      description = "Connect to a bus of a local container.")
  void machine(@Nullable String machine) {
    target = machine;
    overSsh = false;
  }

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
      } else if (target != null && overSsh) {
        return builder.systemRemote(target);
      } else if (target != null) {
        return user ? builder.userMachine(target) : builder.systemMachine(target);
      }
      return user ? builder.userBus() : builder.systemBus();
    } catch (BusException e) {
      throw new CommandFailure("Failed to set bus address: " + e.getMessage(), e);
    }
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
