package org.sdbus4j.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ScoringTest {
  @Test
  void ratioIsOursOverTheirsToThreeDigits() {
    assertThat(row(109.04)).isEqualTo("| work | 109 µs | peer 100 µs | 1.09 |\n");
  }

  @Test
  void figureThatCannotBeRightGetsNoRatio() {
    assertThat(row(-8)).contains("not measured");
  }

  @Test
  void medianLeavesOutTheWarmUp() {
    Iterator<Double> times = List.of(900.0, 800.0, 3.0, 1.0, 2.0).iterator();
    Heat heat = new Heat();
    Heat.Entry entry = heat.add(() -> Map.of("us", times.next()));
    heat.run(2, 3);
    assertThat(entry.median("us")).isEqualTo(2.0);
  }

  private static String row(double ours) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    new Table(new PrintStream(text, true, UTF_8)).row("work", "µs", ours, "peer", 100);
    return text.toString(UTF_8);
  }
}
