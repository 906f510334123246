package org.sdbus4j.tools.introspection;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads introspection XML.
 *
 * <p>It reads nothing but the document: no DTD, external entity or XInclude. Size, depth and the
 * expansion of internal entities are bounded. A fault is an {@link IntrospectionException}, which
 * names the source and the line.
 */
public final class IntrospectionReader {
  private static final int MAX_MEBIBYTES = 32;

  private final String source;
  private final boolean checksAttributes;
  private final boolean typesSuffice;

  private IntrospectionReader(String source, boolean checksAttributes, boolean typesSuffice) {
    this.typesSuffice = typesSuffice;
    this.checksAttributes = checksAttributes;
    this.source = source;
  }

  /** Reads a file. */
  public static XmlNode read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, file.toString());
    }
  }

  /** Reads a file, which may also have nothing but definitions of types. */
  public static XmlNode readInterfacesOrTypes(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return read(decode(bytes(in), file.toString()), file.toString(), true);
    }
  }

  /** Reads a stream, and leaves it open; errors call it {@code source}. */
  public static XmlNode read(InputStream in, String source) throws IOException {
    return read(bytes(in), source);
  }

  /** Reads a document in the encoding that it marks or declares; errors call it {@code source}. */
  public static XmlNode read(byte[] xml, String source) {
    return read(decode(xml, source), source);
  }

  /** Reads a document, such as the reply to Introspect; errors call it {@code source}. */
  public static XmlNode read(String xml, String source) {
    return read(xml, source, false);
  }

  private static XmlNode read(String xml, String source, boolean typesSuffice) {
    if (xml.isBlank()) {
      throw IntrospectionException.otherFormat(source, 1, "it is empty");
    }
    return new IntrospectionReader(source, true, typesSuffice).document(xml);
  }

  /**
   * Reads a document only to show it. As in busctl, it may be empty, and an attribute may be
   * missing or have an unknown value.
   */
  public static XmlNode readForDisplay(String xml, String source) {
    return new IntrospectionReader(source, false, false).document(xml.isBlank() ? "<node/>" : xml);
  }

  private static byte[] bytes(InputStream in) throws IOException {
    return in.readNBytes((MAX_MEBIBYTES << 20) + 1);
  }

  private static String decode(byte[] xml, String source) {
    requireBounded(xml.length, source);
    return XmlText.decode(xml, source);
  }

  /** Several outermost elements all describe the one object. */
  private XmlNode document(String xml) {
    requireBounded(xml.length(), source);
    ElementParser.Document document = ElementParser.parse(XmlText.withoutLead(xml), source);
    if (document.roots().isEmpty()) {
      if (!typesSuffice || document.types().isEmpty()) {
        throw IntrospectionException.otherFormat(source, 1, "it has no <node>");
      }
      return new XmlNode("", List.of(), List.of(), 1, document.notes(), document.types());
    }
    List<XmlInterface> interfaces = new ArrayList<>();
    List<XmlNode> children = new ArrayList<>();
    for (Element root : document.roots()) {
      if (root.tag().equals("node")) {
        XmlNode node = node(root);
        interfaces.addAll(node.interfaces());
        children.addAll(node.children());
      } else {
        interfaces.add(busInterface(root));
      }
    }
    Element first = document.roots().get(0);
    return new XmlNode(
        first.tag().equals("node") ? first.attribute("name") : "",
        List.copyOf(interfaces),
        List.copyOf(children),
        first.line(),
        document.notes(),
        document.types());
  }

  private static void requireBounded(int size, String source) {
    if (size > MAX_MEBIBYTES << 20) {
      throw new IntrospectionException(source, 1, "it is larger than " + MAX_MEBIBYTES + " MiB");
    }
  }

  private XmlNode node(Element element) {
    List<XmlNode> children = new ArrayList<>();
    for (Element child : element.children("node")) {
      children.add(node(child));
    }
    return new XmlNode(
        element.attribute("name"),
        element.children("interface").stream().map(this::busInterface).toList(),
        List.copyOf(children),
        element.line(),
        List.of(),
        List.of());
  }

  private XmlInterface busInterface(Element element) {
    List<Declaration> members =
        element.children().stream()
            .filter(child -> !child.tag().equals("annotation"))
            .map(this::member)
            .toList();
    return new XmlInterface(
        required(element, "name"),
        members,
        annotations(element),
        documentation(element, ""),
        element.line());
  }

  private Declaration member(Element element) {
    String name = required(element, "name");
    List<Annotation> annotations = annotations(element);
    String documentation = documentation(element, "");
    if (element.tag().equals("property")) {
      String access = required(element, "access");
      if (!List.of("read", "write", "readwrite").contains(access)) {
        refuse(element, "access is '" + access + "'; it must be read, write or readwrite");
      }
      return new XmlProperty(
          name,
          required(element, "type"),
          access.startsWith("read"),
          access.equals("write") || access.equals("readwrite"),
          annotations,
          documentation,
          element.line());
    }
    DocComment comment = DocComment.parse(element.comment(), name);
    boolean signal = element.tag().equals("signal");
    List<Argument> in = new ArrayList<>();
    List<Argument> out = new ArrayList<>();
    for (Element arg : element.children("arg")) {
      String direction = arg.attribute("direction");
      if (!List.of("", "in", "out").contains(direction)) {
        refuse(arg, "direction is '" + direction + "'; it must be in or out");
        continue;
      }
      if (!signal && direction.isEmpty()) {
        requireNoStrayDirection(arg);
      }
      String argName = arg.attribute("name");
      (signal || direction.equals("out") ? out : in)
          .add(
              new Argument(
                  argName,
                  required(arg, "type"),
                  annotations(arg),
                  documentation(arg, comment.parameter(argName)),
                  arg.line()));
    }
    return signal
        ? new XmlSignal(name, List.copyOf(out), annotations, documentation, element.line())
        : new XmlMethod(
            name, List.copyOf(in), List.copyOf(out), annotations, documentation, element.line());
  }

  /** Unknown attributes are skipped, but this one would turn a result into a parameter. */
  private void requireNoStrayDirection(Element arg) {
    arg.attributes()
        .forEach(
            (attribute, value) -> {
              if (value.equals("out") && !attribute.equals("name") && !attribute.contains(":")) {
                refuse(arg, "<arg> has no attribute " + attribute + "; write direction=\"out\"");
              }
            });
  }

  private List<Annotation> annotations(Element element) {
    return Stream.concat(
            element.children("annotation").stream()
                .map(
                    each ->
                        new Annotation(
                            required(each, "name"), each.attribute("value"), each.line())),
            TypeCollector.typeOf(element).stream())
        .toList();
  }

  private String documentation(Element element, String fromParent) {
    DocComment comment = DocComment.parse(element.comment(), element.attribute("name"));
    List<Annotation> annotations = annotations(element);
    return Stream.of(
            fromParent,
            comment.parameter("short_description").replaceFirst("(?<=\\w)$", "."),
            Annotation.find(annotations, "org.gtk.GDBus.DocString.Short").orElse(""),
            comment.body(),
            Annotation.find(annotations, "org.gtk.GDBus.DocString").orElse(""),
            element.markup().toString().strip())
        .filter(text -> !text.isEmpty())
        .collect(Collectors.joining("\n\n"));
  }

  private String required(Element element, String attribute) {
    String value = element.attribute(attribute);
    if (value.isEmpty()) {
      refuse(element, "<" + element.tag() + "> needs the attribute " + attribute);
    }
    return value;
  }

  private void refuse(Element element, String problem) {
    if (checksAttributes) {
      throw new IntrospectionException(source, element.line(), problem);
    }
  }
}
