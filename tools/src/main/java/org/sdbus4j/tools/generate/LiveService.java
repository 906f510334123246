package org.sdbus4j.tools.generate;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.introspection.IntrospectionException;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlNode;

/** Reads the introspection data of a running service. The walk ends even if the tree does not. */
final class LiveService {
  private static final int MAX_OBJECTS = 100_000;
  private static final int MAX_PATH_LENGTH = 4096;

  private LiveService() {}

  static void read(Bus bus, String service, String root, boolean tree, Generator generator) {
    // Sorted, so that the output does not depend on the order in which the service lists objects.
    TreeSet<String> pending = new TreeSet<>(Set.of(root));
    for (int count = 1; !pending.isEmpty(); count++) {
      String path = pending.first();
      pending.remove(path);
      if (count + pending.size() > MAX_OBJECTS || path.length() > MAX_PATH_LENGTH) {
        throw new CommandFailure(
            "The tree of " + service + " is too large; name a part of it with --path");
      }
      String source = service + " " + path;
      String xml;
      try {
        xml =
            bus.call(service, path, "org.freedesktop.DBus.Introspectable", "Introspect", "")
                .reader()
                .readString();
      } catch (BusException | ValueException e) {
        if (count > 1
            && e instanceof BusException failure
            && ErrorNames.UNKNOWN_OBJECT.equals(failure.errorName())) {
          continue; // It has gone since its parent listed it.
        }
        throw new CommandFailure("Failed to introspect " + source + ": " + e.getMessage(), e);
      }
      XmlNode node = IntrospectionReader.read(xml, source);
      generator.add(node, source);
      for (XmlNode child : tree ? node.children() : List.<XmlNode>of()) {
        String childPath = (path.equals("/") ? "" : path) + "/" + child.name();
        if (child.name().isEmpty() || !ObjectPath.isValid(childPath)) {
          throw new IntrospectionException(
              source, child.line(), "'" + child.name() + "' is not a relative object path");
        }
        pending.add(childPath);
      }
    }
  }
}
