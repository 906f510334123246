package org.sdbus4j.tools.busctl;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import picocli.CommandLine.Command;

/** Prints the names on the bus and who has them. */
@Command(
    name = "list",
    description = "Print the names on the bus. This is the default verb.",
    footer = "  sdbus4j --user list --acquired --no-legend")
public final class ListNames extends Verb {
  private static final List<String> HEADINGS =
      List.of("NAME", "PID", "PROCESS", "USER", "CONNECTION", "UNIT", "SESSION", "DESCRIPTION");
  private static final int PID = HEADINGS.indexOf("PID");

  @Override
  public Integer call() {
    boolean all = !options.unique && !options.acquired && !options.activatable;
    SortedMap<String, List<String>> rows = new TreeMap<>();
    try (Bus bus = connection.connect()) {
      if (all || options.activatable) {
        for (String name : attempt("Failed to list names", bus::listActivatableNames)) {
          rows.put(name, withoutProcess(name, "(activatable)"));
        }
      }
      for (String name : attempt("Failed to list names", bus::listNames)) {
        if (all || (name.startsWith(":") ? options.unique : options.acquired)) {
          rows.put(name, row(bus, name));
        }
      }
    }
    streams().print(wantsJson() ? json(rows.values()) : table(rows.values()));
    return 0;
  }

  private List<String> row(Bus bus, String name) {
    PeerFacts peer;
    try {
      peer = Status.factsOf(bus, name, readsProc(bus));
    } catch (BusException leftMeanwhile) {
      return withoutProcess(name, "");
    }
    return Stream.of(
            name,
            peer.get("PID"),
            peer.get("Comm"),
            peer.user(),
            peer.get("UniqueName"),
            peer.get("Unit"),
            peer.get("Session"),
            peer.get("Description"))
        .map(cell -> Objects.toString(cell, ""))
        .toList();
  }

  private static List<String> withoutProcess(String name, String connection) {
    return List.of(name, "", "", "", connection, "", "", "");
  }

  private String table(Iterable<List<String>> rows) {
    Columns table = new Columns(HEADINGS.size(), PID);
    if (!options.noLegend) {
      table.add(HEADINGS, true);
    }
    rows.forEach(row -> table.add(row, true));
    return table.toString();
  }

  private String json(Iterable<List<String>> rows) {
    JsonText json = newJson();
    json.open('[');
    for (List<String> row : rows) {
      json.open('{');
      for (int i = 0; i < row.size(); i++) {
        String cell = row.get(i);
        Object value = cell.isEmpty() ? null : i == PID ? Long.valueOf(cell) : cell;
        json.member(HEADINGS.get(i).toLowerCase(Locale.ROOT), value);
      }
      json.close('}');
    }
    json.close(']');
    return json.finish();
  }
}
