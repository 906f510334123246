package org.sdbus4j.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A process that says one line when it is ready, and then answers each task with one line. */
final class Contestant implements AutoCloseable {
  private final Process process;
  private final BufferedReader output;
  private final PrintStream input;
  private final List<String> command;
  private final long start = System.nanoTime();
  private final double startMillis;

  Contestant(List<String> command) {
    this.command = command;
    try {
      process = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    output = process.inputReader(UTF_8);
    input = new PrintStream(process.getOutputStream(), true, UTF_8);
    readLine();
    startMillis = (System.nanoTime() - start) / 1e6;
  }

  /** The time from the start of the process to its first line. */
  double startMillis() {
    return startMillis;
  }

  /** Waits for the process to succeed, and returns the time from its start to its end. */
  double lifeMillis() {
    try {
      if (process.waitFor() != 0) {
        throw new IllegalStateException("A contestant has failed: " + command);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted while waiting for " + command, e);
    }
    return (System.nanoTime() - start) / 1e6;
  }

  /** The resident set of the process now, in MiB. */
  double residentMebibytes() {
    try {
      return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
          .filter(line -> line.startsWith("VmRSS:"))
          .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024.0)
          .findFirst()
          .orElseThrow();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Runs a task. To its own figures this adds {@code cpu}: all of the process's, in µs per count.
   */
  Map<String, Double> run(String task, int count) {
    long cpu = cpuNanos();
    input.println(task + " " + count);
    Map<String, Double> figures = new HashMap<>();
    for (String pair : readLine().split(" ", -1)) {
      String[] parts = pair.split("=", 2);
      figures.put(parts[0], Double.valueOf(parts[1]));
    }
    figures.put("cpu", (cpuNanos() - cpu) / 1e3 / count);
    return figures;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private long cpuNanos() {
    return process.info().totalCpuDuration().orElseThrow().toNanos();
  }

  private String readLine() {
    try {
      String line = output.readLine();
      if (line == null) {
        throw new IOException("A contestant has ended: " + command);
      }
      return line;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
