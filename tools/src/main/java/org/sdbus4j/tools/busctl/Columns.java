package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.tools.Streams;

/** Rows of cells, each column as wide as its widest cell. No cell can hold a control character. */
final class Columns {
  private final List<List<String>> rows = new ArrayList<>();
  private final int[] widths;
  private final int rightAligned;

  /** Makes a table in which the column {@code rightAligned}, if there is one, holds numbers. */
  Columns(int count, int rightAligned) {
    this.widths = new int[count];
    this.rightAligned = rightAligned;
  }

  /** Adds a row. One that is not shown still widens the columns. */
  void add(List<String> cells, boolean shown) {
    List<String> row =
        cells.stream().map(cell -> cell.isEmpty() ? "-" : Streams.printable(cell)).toList();
    for (int i = 0; i < widths.length; i++) {
      widths[i] = Math.max(widths[i], row.get(i).length());
    }
    if (shown) {
      rows.add(row);
    }
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    int last = widths.length - 1;
    for (List<String> row : rows) {
      for (int i = 0; i < last; i++) {
        String padding = " ".repeat(widths[i] - row.get(i).length());
        text.append(i == rightAligned ? padding + row.get(i) : row.get(i) + padding).append(' ');
      }
      text.append(row.get(last)).append('\n');
    }
    return text.toString();
  }
}
