package org.sdbus4j.stress.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A parser of text. It refuses with its one kind of exception, or else reads back what it prints.
 *
 * @param reprint parses, and prints the result
 */
record TextTarget(
    Class<? extends RuntimeException> refusal, UnaryOperator<String> reprint, List<byte[]> seeds)
    implements Target {

  @Override
  public void accept(byte[] input) {
    String printed;
    try {
      printed = reprint.apply(new String(input, UTF_8));
    } catch (RuntimeException e) {
      if (e.getClass() != refusal) {
        throw e;
      }
      return;
    }
    Target.require(reprint.apply(printed).equals(printed), "the printed form reads as another");
  }
}
