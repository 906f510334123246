package org.sdbus4j.benchmarks.workers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.function.UnaryOperator;

/**
 * The loop of a contestant that has just started. Unlike {@link Tasks} it loads no management
 * classes, which would count as resident memory.
 */
final class FirstCalls {
  private FirstCalls() {}

  /** Answers each task with the mean time of that many calls, until the input ends. */
  static void serve(UnaryOperator<String> echo) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      int count = Integer.parseInt(line.substring(line.indexOf(' ') + 1));
      long start = System.nanoTime();
      for (int i = 0; i < count; i++) {
        if (!echo.apply("hello").equals("hello")) {
          throw new IllegalStateException("the echo is wrong");
        }
      }
      System.out.println("mean=" + (System.nanoTime() - start) / 1e3 / count);
    }
  }
}
