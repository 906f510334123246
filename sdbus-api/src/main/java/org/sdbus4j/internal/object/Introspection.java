package org.sdbus4j.internal.object;

import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.WireText;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;

/** Writes the introspection XML of one object. */
final class Introspection {
  private final StringBuilder xml = new StringBuilder();

  private Introspection() {}

  static String of(String path, List<Binding> bindings, boolean manager, SortedSet<String> below) {
    Introspection out = new Introspection();
    out.xml.append(
        """
        <!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
        "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
        <node>
        """);
    out.standardInterfaces(
        manager
            || bindings.stream()
                .anyMatch(own -> own.members.name.equals(StandardInterfaces.OBJECT_MANAGER)));
    for (Binding binding : bindings) {
      if (!StandardInterfaces.contains(binding.members.name)) {
        out.served(binding);
      }
    }
    Set<String> children = new LinkedHashSet<>();
    int start = ObjectTree.prefixOf(path).length();
    for (String descendant : below) {
      int slash = descendant.indexOf('/', start);
      children.add(descendant.substring(start, slash < 0 ? descendant.length() : slash));
    }
    for (String child : children) {
      out.tag(1, "node", "/>", "name", child);
    }
    return out.xml.append("</node>\n").toString();
  }

  private void standardInterfaces(boolean manager) {
    standard(StandardInterfaces.PEER, "Ping", "GetMachineId out:s:machine_uuid");
    standard(StandardInterfaces.INTROSPECTABLE, "Introspect out:s:xml_data");
    standard(
        StandardInterfaces.PROPERTIES,
        "Get in:s:interface_name in:s:property_name out:v:value",
        "GetAll in:s:interface_name out:a{sv}:props",
        "Set in:s:interface_name in:s:property_name in:v:value",
        "PropertiesChanged :s:interface_name :a{sv}:changed_properties :as:invalidated_properties");
    if (manager) {
      standard(
          StandardInterfaces.OBJECT_MANAGER,
          "GetManagedObjects out:a{oa{sa{sv}}}:object_paths_interfaces_and_properties",
          "InterfacesAdded :o:object_path :a{sa{sv}}:interfaces_and_properties",
          "InterfacesRemoved :o:object_path :as:interfaces");
    }
  }

  /**
   * Each member is its name and then direction:type:name for each argument; signals have no
   * direction.
   */
  private void standard(String name, String... members) {
    tag(1, "interface", ">", "name", name);
    for (String member : members) {
      String[] words = member.split(" ", -1);
      String kind = member.contains(" :") ? "signal" : "method";
      tag(2, kind, ">", "name", words[0]);
      for (int i = 1; i < words.length; i++) {
        String[] parts = words[i].split(":", -1);
        tag(3, "arg", "/>", "type", parts[1], "name", parts[2], "direction", parts[0]);
      }
      end(2, kind);
    }
    end(1, "interface");
  }

  private void served(Binding binding) {
    tag(1, "interface", ">", "name", binding.members.name);
    ForeignType foreign = binding.members.foreign;
    ForeignType.Outline outline = binding.members.outline;
    notes(2, outline.notes());
    for (Operation.Call method :
        binding.members.methods.values().stream()
            .flatMap(forms -> forms.values().stream())
            .filter(form -> !binding.members.isHidden(form))
            .toList()) {
      tag(2, "method", ">", "name", method.site().member());
      arguments(method.in(), "in");
      arguments(method.out(), "out");
      if ((method.site().flags() & MessageFlag.NO_REPLY.bit()) != 0) {
        annotation("Method.NoReply", "true");
      }
      if (foreign != null) {
        notes(3, foreign.notesOn(method.site().method()));
      }
      endMember("method", method.site().method().isAnnotationPresent(Deprecated.class));
    }
    Set<String> listed = new HashSet<>();
    for (Operation.Signal signal : binding.members.signals) {
      if (!binding.members.isHidden(signal)
          && listed.add(signal.site().member() + signal.body().type())) {
        tag(2, "signal", ">", "name", signal.site().member());
        arguments(signal.body(), "");
        endMember("signal", signal.site().method().isAnnotationPresent(Deprecated.class));
      }
    }
    for (ForeignType.ListedSignal signal : outline.signals()) {
      tag(2, "signal", ">", "name", signal.name());
      arguments(signal.body(), "");
      notes(3, signal.notes());
      end(2, "signal");
    }
    for (ServedProperty property : binding.members.properties.values()) {
      if (!property.hidden) {
        property(property, binding.guard.guardsReads());
      }
    }
    for (ForeignType.ListedProperty listedOnly : outline.properties()) {
      if (!binding.members.properties.containsKey(listedOnly.name())) {
        property(listedOnly);
      }
    }
    end(1, "interface");
  }

  private void property(ForeignType.ListedProperty property) {
    tag(
        2,
        "property",
        ">",
        "name",
        property.name(),
        "type",
        property.signature(),
        "access",
        property.access());
    if (property.emits() != Emits.VALUE) {
      annotation("Property.EmitsChangedSignal", wordFor(property.emits(), false));
    }
    end(2, "property");
  }

  private static String wordFor(Emits emits, boolean guarded) {
    return switch (emits) {
      case VALUE -> guarded ? "invalidates" : "";
      case INVALIDATION -> "invalidates";
      case CONST -> "const";
      case NOTHING -> "false";
    };
  }

  private void notes(int depth, List<ForeignType.Note> notes) {
    for (ForeignType.Note note : notes) {
      // Not by tag(), which would leave out an empty value.
      xml.append(" ".repeat(depth)).append("<annotation name=\"");
      escape(note.name());
      xml.append("\" value=\"");
      escape(note.value());
      xml.append("\"/>\n");
    }
  }

  private void property(ServedProperty property, boolean guarded) {
    String access =
        (property.isReadable() ? "read" : "") + (property.setter != null ? "write" : "");
    tag(2, "property", ">", "name", property.name, "type", property.signature(), "access", access);
    String emits = wordFor(property.emits, guarded);
    if (!emits.isEmpty() || !property.isReadable()) {
      annotation("Property.EmitsChangedSignal", property.isReadable() ? emits : "false");
    }
    if (property.explicit) {
      tag(3, "annotation", "/>", "name", "org.freedesktop.systemd1.Explicit", "value", "true");
    }
    endMember("property", property.isDeprecated());
  }

  private void arguments(BodyCodec body, String direction) {
    for (int i = 0; i < body.type().members().size(); i++) {
      String type = body.type().members().get(i).toString();
      tag(3, "arg", "/>", "type", type, "name", body.names().get(i), "direction", direction);
    }
  }

  private void annotation(String name, String value) {
    tag(3, "annotation", "/>", "name", "org.freedesktop.DBus." + name, "value", value);
  }

  private void endMember(String element, boolean deprecated) {
    if (deprecated) {
      annotation("Deprecated", "true");
    }
    end(2, element);
  }

  /** Takes keys and values in turn, and leaves out an attribute whose value is empty. */
  private void tag(int depth, String element, String close, String... attributes) {
    xml.append(" ".repeat(depth)).append('<').append(element);
    for (int i = 0; i < attributes.length; i += 2) {
      if (!attributes[i + 1].isEmpty()) {
        xml.append(' ').append(attributes[i]).append("=\"");
        escape(attributes[i + 1]);
        xml.append('"');
      }
    }
    xml.append(close).append('\n');
  }

  private void end(int depth, String element) {
    xml.append(" ".repeat(depth)).append("</").append(element).append(">\n");
  }

  private void escape(String value) {
    String text = WireText.sanitize(value);
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '&' -> xml.append("&amp;");
        case '<' -> xml.append("&lt;");
        case '>' -> xml.append("&gt;");
        case '"' -> xml.append("&quot;");
        default -> xml.append(c < ' ' || c >= 0xfffe ? (char) 0xfffd : c); // XML has no such.
      }
    }
  }
}
