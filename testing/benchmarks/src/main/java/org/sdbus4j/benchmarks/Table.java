package org.sdbus4j.benchmarks;

import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.MathContext;

/** Prints results as a Markdown table. */
final class Table {
  private final PrintStream out;

  Table(PrintStream out) {
    this.out = out;
  }

  void heading(String title) {
    out.println("\n### " + title + "\n");
    out.println("| Workload | sdbus4j | Against | Ratio |\n|---|---|---|---|");
  }

  /** A row whose ratio is our figure over the other's. */
  void row(String workload, String unit, double ours, String other, double theirs) {
    String ratio = ours > 0 && theirs > 0 ? round(ours / theirs) : "not measured";
    out.printf(
        "| %s | %s | %s %s | %s |%n",
        workload, figure(ours, unit), other, figure(theirs, unit), ratio);
  }

  /** A row with nothing to compare. */
  void row(String workload, String unit, double ours) {
    out.printf("| %s | %s | | |%n", workload, figure(ours, unit));
  }

  private static String figure(double value, String unit) {
    return (round(value) + " " + unit).strip();
  }

  private static String round(double value) {
    return new BigDecimal(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
