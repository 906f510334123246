package org.sdbus4j.tools;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.embedded.EmbeddedBus;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * Runs an embedded bus. However it ends, short of SIGKILL, its command is ended first and its
 * socket is removed.
 */
@Command(
    name = "serve",
    description = "Run a private bus and print its address, or run a command on it.",
    abbreviateSynopsis = true,
    footerHeading = "%nExamples:%n",
    footer = {
      "  sdbus4j serve --address unix:path=/tmp/test-bus",
      "  sdbus4j serve -- busctl --user list"
    })
final class Serve implements Callable<Integer> {
  private static final int CANNOT_RUN = 127;
  private static final int GRACE_SECONDS = 5;

  @SuppressWarnings("NullAway.Init") // picocli sets it.
  @Spec
  CommandSpec spec;

  @Option(
      names = "--address",
      paramLabel = "ADDRESS",
      description = "Listen on this unix: address (default: a socket in a new private folder).")
  @Nullable String address;

  @Parameters(
      paramLabel = "COMMAND",
      description =
          "A program and its arguments. The bus is its user bus and ends with it, and its exit code is passed on.")
  List<String> command = new ArrayList<>();

  // A signal can come at any time, so these are guarded by this object's lock.
  private @Nullable EmbeddedBus bus;
  private @Nullable Process child;
  private boolean stopped;

  @Override
  public Integer call() throws InterruptedException {
    ProcessArguments.requirePassable(command);
    Thread onSignal = new Thread(this::stop, "sdbus4j-serve-stop");
    Runtime.getRuntime().addShutdownHook(onSignal);
    try {
      String listening = startBus();
      if (command.isEmpty()) {
        Streams.of(spec).print(listening + "\n");
        new CountDownLatch(1).await();
      }
      return startCommand(listening).waitFor();
    } catch (IOException e) {
      Streams.of(spec).report(String.valueOf(e.getMessage()));
      return CANNOT_RUN;
    } finally {
      stop();
    }
  }

  private synchronized String startBus() {
    requireRunning();
    EmbeddedBus.Builder builder = EmbeddedBus.builder();
    bus = (address == null ? builder : builder.classicAddress(address)).start();
    return bus.classicAddress();
  }

  private synchronized Process startCommand(String listening) throws IOException {
    requireRunning();
    ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
    Map<String, String> environment = builder.environment();
    List.of(
            "DBUS_SESSION_BUS_PID",
            "DBUS_SESSION_BUS_WINDOWID",
            "DBUS_STARTER_ADDRESS",
            "DBUS_STARTER_BUS_TYPE")
        .forEach(environment::remove);
    environment.put("DBUS_SESSION_BUS_ADDRESS", listening);
    child = builder.start();
    return child;
  }

  private void requireRunning() {
    if (stopped) {
      throw new CommandFailure("Stopped by a signal.");
    }
  }

  private synchronized void stop() {
    stopped = true;
    if (child != null) {
      child.destroy();
      if (child
          .onExit()
          .completeOnTimeout(child, GRACE_SECONDS, TimeUnit.SECONDS)
          .join()
          .isAlive()) {
        child.destroyForcibly();
      }
    }
    if (bus != null) {
      bus.close();
    }
  }
}
