package org.sdbus4j.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.sdbus4j.benchmarks.Table.Target;

class ScoringTest {
  @Test
  void targetIsJudgedBeforeRounding() {
    assertThat(row(110.04, Target.atMost(1.1))).contains("| 1.1 |", "missed");
    assertThat(row(109, Target.atMost(1.1))).contains("| 1.09 |", ", met");
    assertThat(row(-8, Target.atMost(1.1))).contains("not measured");
    assertThat(row(25, Target.timesFaster(5))).contains("4× faster", "missed");
    assertThat(row(10, Target.timesFaster(5))).contains("10× faster", ", met");
  }

  @Test
  void medianLeavesOutTheWarmUp() {
    Iterator<Double> times = List.of(900.0, 800.0, 3.0, 1.0, 2.0).iterator();
    Heat heat = new Heat();
    Heat.Entry entry = heat.add(() -> Map.of("us", times.next()));
    heat.run(2, 3);
    assertThat(entry.median("us")).isEqualTo(2.0);
  }

  private static String row(double ours, Target target) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    new Table(new PrintStream(text, true, UTF_8)).row("work", "µs", ours, "peer", 100, target);
    return text.toString(UTF_8);
  }
}
