package org.sdbus4j.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * A running process, from {@link Command#start}.
 *
 * <p>It never outlives this JVM, even one that is killed: the kernel ends it then.
 */
public final class Child implements AutoCloseable {
  // The parent-death signal follows the thread that forked, so that thread must last.
  private static final ExecutorService PARENT =
      Executors.newSingleThreadExecutor(task -> daemon("testkit-parent", task));

  private final String description;
  private final Process process;
  private final Capture output;
  private final Capture errors;
  private int consumed;

  Child(Command command) {
    description = command.toString();
    List<String> words = new ArrayList<>();
    words.addAll(List.of(Tools.require("setpriv").toString(), "--pdeathsig", "KILL", "--"));
    words.addAll(command.words());
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().clear();
    builder.environment().putAll(command.environment());
    process = Await.result(PARENT.submit(builder::start));
    output = new Capture(process.getInputStream());
    errors = new Capture(process.getErrorStream());
  }

  /** The process id. */
  public long pid() {
    return process.pid();
  }

  /** Whether the process has not ended yet. */
  public boolean isAlive() {
    return process.isAlive();
  }

  /** The next line of standard output. */
  public String readLine() {
    return readLine(Await.PATIENCE);
  }

  /** The next line of standard output, which must come within {@code limit}. */
  public String readLine(Duration limit) {
    try {
      Await.until("a line comes", limit, () -> output.hasEnded() || endOfLine() >= 0);
    } catch (AssertionError e) {
      throw new AssertionError("No line in time from " + this, e);
    }
    int end = endOfLine();
    if (end < 0) {
      awaitExit();
      throw new AssertionError("No more lines from " + this);
    }
    String line = output().substring(consumed, end);
    consumed = end + 1;
    return line;
  }

  private int endOfLine() {
    return output().indexOf('\n', consumed);
  }

  /** Sends a line to standard input. */
  public void writeLine(String line) {
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write to " + this, e);
    }
  }

  /** Ends standard input. */
  public void closeInput() {
    try {
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot close the input of " + this, e);
    }
  }

  /** All standard output so far, whether or not {@link #readLine} has returned it. */
  public String output() {
    return output.text();
  }

  /** All standard error so far. */
  public String errors() {
    return errors.text();
  }

  /** Waits for the process and its output to end, and returns the exit code. */
  public int awaitExit() {
    return awaitExit(Await.PATIENCE);
  }

  /** Like {@link #awaitExit()}, within {@code limit}. */
  public int awaitExit(Duration limit) {
    try {
      if (!process.waitFor(limit.toNanos(), TimeUnit.NANOSECONDS)) {
        throw new AssertionError("Still running after " + limit + ": " + this);
      }
    } catch (InterruptedException e) {
      throw Await.interrupted(e);
    }
    Await.until("the output ends", () -> output.hasEnded() && errors.hasEnded());
    return process.exitValue();
  }

  /** Freezes the process with SIGSTOP, and returns once it is frozen. */
  public void stop() {
    signal("STOP");
    Await.until("the process is stopped", this::isStopped);
  }

  /** Continues a stopped process. */
  public void resume() {
    signal("CONT");
  }

  /** Ends the process and its descendants with SIGKILL, and returns once it is gone. */
  public void kill() {
    if (process.isAlive()) {
      List<ProcessHandle> descendants = process.descendants().toList();
      // Through the handle, since Process would also close the streams and lose the last output.
      process.toHandle().destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
      process.onExit().join();
    }
  }

  @Override
  public void close() {
    kill();
  }

  @Override
  public String toString() {
    return description + "\noutput: " + output() + "\nerrors: " + errors();
  }

  private void signal(String name) {
    Command.of("sh", "-c", "kill -s \"$0\" \"$1\"", name, Long.toString(pid())).output();
  }

  private boolean isStopped() {
    try {
      return Files.readString(Path.of("/proc/" + pid() + "/status")).contains("State:\tT");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Thread daemon(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }

  /** Drains one pipe, so that the process never blocks on it. */
  private static final class Capture {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private volatile boolean ended;

    Capture(InputStream pipe) {
      daemon("testkit-output", () -> drain(pipe)).start();
    }

    private void drain(InputStream pipe) {
      try (pipe) {
        pipe.transferTo(bytes);
      } catch (IOException e) {
        bytes.writeBytes(("[" + e + "]").getBytes(UTF_8));
      } finally {
        ended = true;
      }
    }

    boolean hasEnded() {
      return ended;
    }

    String text() {
      return bytes.toString(UTF_8);
    }
  }
}
