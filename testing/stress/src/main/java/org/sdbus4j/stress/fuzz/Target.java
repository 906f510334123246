package org.sdbus4j.stress.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** A parser, and what must hold for any input. Whatever {@link #accept} throws is a finding. */
interface Target {
  void accept(byte[] input) throws IOException;

  /** Valid inputs to start from. */
  List<byte[]> seeds();

  static List<byte[]> texts(String... seeds) {
    return Arrays.stream(seeds).map(seed -> seed.getBytes(UTF_8)).toList();
  }

  static void require(boolean condition, String fault) {
    if (!condition) {
      throw new AssertionError(fault);
    }
  }
}
