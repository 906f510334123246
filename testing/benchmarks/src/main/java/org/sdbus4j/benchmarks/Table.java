package org.sdbus4j.benchmarks;

import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.MathContext;

/** Prints results as a Markdown table, and judges each ratio against its target. */
final class Table {
  private final PrintStream out;

  /** The bound that a ratio of ours to the other's must keep; infinite where there is none. */
  record Target(double most, boolean asSpeedUp) {
    static final Target NONE = new Target(Double.POSITIVE_INFINITY, false);

    static Target atMost(double ratio) {
      return new Target(ratio, false);
    }

    static Target timesFaster(double factor) {
      return new Target(1 / factor, true);
    }
  }

  Table(PrintStream out) {
    this.out = out;
  }

  void heading(String title) {
    out.println("\n### " + title + "\n");
    out.println("| Workload | sdbus4j | Against | Ratio | Target |\n|---|---|---|---|---|");
  }

  void row(String workload, String unit, double ours, String other, double theirs, Target target) {
    double ratio = ours / theirs;
    String goal = "";
    if (Double.isFinite(target.most)) {
      goal = target.asSpeedUp ? "≥ " + round(1 / target.most) : "≤ " + round(target.most);
      goal +=
          ours <= 0 || theirs <= 0
              ? ", **not measured**"
              : ratio <= target.most ? ", met" : ", **missed**";
    }
    out.printf(
        "| %s | %s %s | %s %s %s | %s | %s |%n",
        workload,
        round(ours),
        unit,
        other,
        round(theirs),
        unit,
        target.asSpeedUp ? round(1 / ratio) + "× faster" : round(ratio),
        goal);
  }

  private static String round(double value) {
    return new BigDecimal(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
