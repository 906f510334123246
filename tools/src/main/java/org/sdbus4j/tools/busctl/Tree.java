package org.sdbus4j.tools.busctl;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.sdbus4j.Bus;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.Streams;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlNode;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Walks the objects of services. An object that fails is reported, and the walk goes on. */
@Command(
    name = "tree",
    description = "Print the object paths of services.",
    footer = {"  sdbus4j --user tree org.example.App", "  sdbus4j tree --list"})
public final class Tree extends Verb {
  /** Ends the walk of a service that gives every path a child. */
  private static final int MAX_DEPTH = 256;

  @Parameters(paramLabel = "SERVICE", description = "Bus names (default: all well-known names).")
  List<String> services = new ArrayList<>();

  private boolean failed;

  @Override
  public Integer call() {
    try (Bus bus = connection.connect()) {
      String gap = "";
      for (String service : services.isEmpty() ? everyService(bus) : services) {
        if (services.size() != 1) {
          streams().print(gap + "Service " + Streams.printable(service) + ":\n");
          gap = "\n";
        }
        streams().print(text(walk(bus, service)));
      }
    }
    return failed ? 1 : 0;
  }

  private List<String> everyService(Bus bus) {
    return bus.listNames().stream()
        .filter(
            name -> name.startsWith(":") ? options.unique : (options.acquired || !options.unique))
        .filter(name -> !name.equals(bus.uniqueName()))
        .toList();
  }

  private SortedSet<String> walk(Bus bus, String service) {
    SortedSet<String> found = new TreeSet<>();
    Set<String> seen = new HashSet<>();
    Deque<String> waiting = new ArrayDeque<>(List.of("/"));
    while (!waiting.isEmpty()) {
      String path = waiting.pop();
      if (!seen.add(path)) {
        continue;
      }
      if (path.chars().filter(c -> c == '/').count() > MAX_DEPTH) {
        throw new CommandFailure(
            "The objects of " + service + " nest more than " + MAX_DEPTH + " deep.");
      }
      try {
        addChildren(
            path,
            introspect(
                bus, service, path, xml -> IntrospectionReader.readForDisplay(xml, "its XML")),
            waiting);
        found.add(path);
      } catch (CommandFailure e) {
        // busctl has this among the paths, not on the standard error.
        streams().print(Streams.printable(String.valueOf(e.getMessage())) + "\n");
        failed = true;
      }
    }
    return found;
  }

  private static void addChildren(String path, XmlNode node, Deque<String> waiting) {
    for (XmlNode child : node.children()) {
      if (!child.name().isEmpty()) {
        String below =
            child.name().startsWith("/")
                ? child.name()
                : (path.equals("/") ? "" : path) + "/" + child.name();
        waiting.push(below);
        addChildren(below, child, waiting);
      }
    }
  }

  private String text(SortedSet<String> paths) {
    StringBuilder text = new StringBuilder();
    if (options.flat) {
      paths.forEach(path -> text.append(path).append('\n'));
    } else if (paths.size() <= 1) {
      text.append(paths.isEmpty() ? "No objects discovered.\n" : "Only root object discovered.\n");
    } else {
      draw(paths.stream().skip(1).toList(), "", text);
    }
    return text.toString();
  }

  /** Since a slash sorts before all else in a path, an object's descendants come right after it. */
  private static void draw(List<String> paths, String margin, StringBuilder text) {
    int start = 0;
    while (start < paths.size()) {
      String path = paths.get(start);
      int end = start + 1;
      while (end < paths.size() && paths.get(end).startsWith(path + "/")) {
        end++;
      }
      boolean last = end == paths.size();
      text.append(margin).append(last ? "└─" : "├─").append(path).append('\n');
      draw(paths.subList(start + 1, end), margin + (last ? "  " : "│ "), text);
      start = end;
    }
  }
}
