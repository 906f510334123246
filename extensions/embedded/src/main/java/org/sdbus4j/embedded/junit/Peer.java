package org.sdbus4j.embedded.junit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;

/**
 * A process on a test's bus. It is killed when the test ends, or if the test's JVM dies first.
 *
 * <p>A wait that lasts a minute, or is interrupted, throws an {@link AssertionError} that quotes
 * the process's output.
 */
public final class Peer {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final long PAUSE_MILLIS = 5;

  /** Its input is a pipe from this JVM, which ends however the JVM does. */
  private static final String WATCHDOG = "trap '' INT HUP; read -r _; kill -KILL \"$1\"";

  private final String label;
  private final Process process;
  private final Path output;
  private final String address;

  private Peer(String label, Process process, Path output, String address) {
    this.label = label;
    this.process = process;
    this.output = output;
    this.address = address;
  }

  static Peer start(String label, ProcessBuilder builder, String address) {
    try {
      // A file, since a pipe that nobody reads would stall the process.
      Path output = Files.createTempFile("sdbus4j-peer", ".log");
      Process process = null;
      try {
        process = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
        Process watchdog =
            new ProcessBuilder("/bin/sh", "-c", WATCHDOG, "sh", Long.toString(process.pid()))
                .start();
        // Not Process.destroyForcibly, which may close the pipe first.
        var unused = process.onExit().thenRun(() -> watchdog.toHandle().destroyForcibly());
        return new Peer(label, process, output, address);
      } catch (IOException e) {
        if (process != null) {
          process.destroyForcibly();
        }
        Files.delete(output);
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot start " + label + ": " + e.getMessage(), e);
    }
  }

  /** The process id. */
  public long pid() {
    return process.pid();
  }

  /** The process's standard output and error so far. Call this before the test ends. */
  public String output() {
    try {
      return new String(Files.readAllBytes(output), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read the output of " + label, e);
    }
  }

  /**
   * Waits until the process, or one of its descendants, owns a well-known name. Without native code
   * the bus knows no process ids, and any owner counts.
   *
   * @return this peer
   * @throws AssertionError immediately if the process ends first
   */
  public Peer awaitName(String name) {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    try (Bus observer = Bus.connect(address)) {
      while (!owns(observer, name)) {
        if (endsWithin(PAUSE_MILLIS)) {
          throw failure("ended with status " + process.exitValue() + " before it owned " + name);
        }
        if (deadline - System.nanoTime() < 0) {
          throw failure("did not take the name " + name + " within a minute");
        }
      }
    }
    return this;
  }

  /** Waits until the process ends, and returns its exit status. */
  public int awaitExit() {
    if (!endsWithin(TIMEOUT.toMillis())) {
      throw failure("did not end within a minute");
    }
    return process.exitValue();
  }

  /**
   * Kills the process and its descendants with SIGKILL, to simulate a crash, and waits until it has
   * ended. The bus notices a moment later. Further calls do nothing.
   */
  public void kill() {
    if (process.isAlive()) {
      List<ProcessHandle> descendants = process.descendants().toList();
      process.destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
      process.onExit().join();
    }
  }

  @Override
  public String toString() {
    return label + " (process " + pid() + ")";
  }

  void discard() {
    kill();
    output.toFile().delete();
  }

  private boolean owns(Bus observer, String name) {
    if (observer.nameOwner(name).isEmpty()) {
      return false;
    }
    try {
      long owner = observer.credentials(name).pid().orElse(pid());
      return owner == pid() || process.descendants().anyMatch(child -> child.pid() == owner);
    } catch (BusException ownerLeft) {
      return false;
    }
  }

  private boolean endsWithin(long millis) {
    try {
      return process.waitFor(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw failure("was still awaited when the test was interrupted");
    }
  }

  private AssertionError failure(String what) {
    return new AssertionError(this + " " + what + ". Its output:\n" + output());
  }
}
