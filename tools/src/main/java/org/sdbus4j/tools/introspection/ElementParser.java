package org.sdbus4j.tools.introspection;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParser;
import javax.xml.parsers.SAXParserFactory;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.ext.DefaultHandler2;

/**
 * Parses XML into elements that nest as the format allows. It opens no file and no URL. Only a
 * document that is not well formed goes through {@link XmlRepair}.
 */
final class ElementParser extends DefaultHandler2 {
  private static final int MAX_DEPTH = 128;
  private static final Map<String, List<String>> CHILDREN =
      Map.of(
          "",
          List.of("node", "interface"),
          "node",
          List.of("node", "interface", "annotation"),
          "interface",
          List.of("method", "signal", "property", "annotation"),
          "method",
          List.of("arg", "annotation"),
          "signal",
          List.of("arg", "annotation"),
          "property",
          List.of("annotation"),
          "arg",
          List.of("annotation"),
          "annotation",
          List.of("annotation"));

  private final String source;
  private final Deque<Element> open = new ArrayDeque<>(List.of(new Element("", Map.of(), "", 1)));
  private final Map<String, String> notes = new LinkedHashMap<>();
  private final TypeCollector types = new TypeCollector();
  private @Nullable Locator locator;
  private String comment = "";
  private int line = 1;
  private int entityDepth;

  /** How deep the parser is in elements of other vocabularies. */
  private int foreignDepth;

  /** How deep it is in those that stand around the format's outermost elements. */
  private int wrapperDepth;

  private boolean inDocumentation;

  /** While in an unknown element with no prefix, the fault if it holds any of the format. */
  private @Nullable IntrospectionException unknown;

  private ElementParser(String source) {
    this.source = source;
  }

  /**
   * The outermost elements of the format, if there are any.
   *
   * @param notes a line for each kind of unknown element that was skipped
   */
  record Document(List<Element> roots, List<String> notes, List<TypeDefinition> types) {}

  static Document parse(String xml, String source) {
    try {
      return new ElementParser(source).read(xml);
    } catch (SAXException asGiven) {
      ElementParser second = new ElementParser(source);
      try {
        return second.read(XmlRepair.of(xml));
      } catch (SAXException repaired) {
        // The first fault may be one that does no harm, so the one that is left says more.
        SAXException cause =
            String.valueOf(repaired.getMessage()).contains(XmlRepair.ROOT) ? asGiven : repaired;
        int at = cause instanceof SAXParseException located ? located.getLineNumber() : 0;
        throw new IntrospectionException(
            source, Math.max(at, second.line), "bad XML: " + cause.getMessage());
      }
    }
  }

  private Document read(String xml) throws SAXException {
    try {
      SAXParser parser = confinedParser();
      parser.setProperty("http://xml.org/sax/properties/lexical-handler", this);
      parser.parse(new InputSource(new StringReader(xml)), this);
    } catch (IOException e) {
      throw new SAXException(e);
    } catch (ParserConfigurationException e) {
      throw new IllegalStateException("The JDK's XML parser cannot be confined", e);
    }
    return new Document(
        open.element().children(), List.copyOf(notes.values()), types.definitions());
  }

  /** Unaware of namespaces, because files use doc: and tp: without declaring them. */
  private static SAXParser confinedParser() throws ParserConfigurationException, SAXException {
    SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
    factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
    factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
    factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
    factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    SAXParser parser = factory.newSAXParser();
    parser.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    parser.setProperty("jdk.xml.entityExpansionLimit", "2000");
    parser.setProperty("jdk.xml.totalEntitySizeLimit", "1000000");
    parser.setProperty("jdk.xml.maxElementDepth", "0");
    parser.setProperty("http://apache.org/xml/properties/locale", Locale.ROOT);
    return parser;
  }

  @Override
  public void setDocumentLocator(Locator documentLocator) {
    locator = documentLocator;
  }

  @Override
  public void startElement(String uri, String localName, String tag, Attributes attributes) {
    advance();
    Element parent = open.element();
    if (open.size() + foreignDepth + wrapperDepth > MAX_DEPTH) {
      throw fault("elements nest more than " + MAX_DEPTH + " deep");
    }
    types.start(tag, () -> element(tag, attributes));
    String local = withoutPrefix(tag);
    if (foreignDepth > 0) {
      if (unknown != null && isOfFormat(tag)) {
        // Most likely a misspelt member, which must not go missing.
        throw unknown;
      }
      foreignDepth++;
      document("<" + local + ">");
    } else if (open.size() == 1 && !isRoot(tag, attributes)) {
      wrap(tag);
    } else if (CHILDREN.getOrDefault(parent.tag(), List.of()).contains(tag)) {
      Element element = element(tag, attributes);
      parent.children().add(element);
      open.push(element);
    } else if (local.equals("include") && !parent.tag().equals("node")) {
      throw fault("<" + tag + "> is not followed. Resolve it first, as xmllint --xinclude does");
    } else if (tag.contains(":") || tag.equals("doc")) {
      foreignDepth = 1;
      inDocumentation = local.equals("doc") || local.equals("docstring");
    } else {
      unknown = fault("<" + tag + "> does not belong in <" + parent.tag() + ">");
      if (isOfFormat(tag)) {
        throw unknown;
      }
      notes.putIfAbsent(tag, unknown.getMessage() + ", and is skipped");
      foreignDepth = 1;
    }
    comment = "";
  }

  private Element element(String tag, Attributes attributes) {
    Map<String, String> values = new HashMap<>();
    for (int i = 0; i < attributes.getLength(); i++) {
      values.put(attributes.getQName(i), attributes.getValue(i));
    }
    return new Element(tag, values, comment, line);
  }

  /** GtkBuilder's files start with an interface too, which has no name. */
  private static boolean isRoot(String tag, Attributes attributes) {
    return tag.equals("node") || (tag.equals("interface") && attributes.getValue("name") != null);
  }

  /** Looks for nodes inside an element such as tp:spec. */
  private void wrap(String tag) {
    if (tag.equals(XmlRepair.ROOT)) {
      return;
    }
    if (wrapperDepth == 0 && !tag.contains(":")) {
      String sign = tag.equals("interface") ? "an <interface> that has no name" : "<" + tag + ">";
      throw open.element().children().isEmpty()
          ? IntrospectionException.otherFormat(
              source, line, "it starts with " + sign + ", not <node>")
          : fault(sign + " stands outside any <node>");
    }
    wrapperDepth++;
  }

  private static boolean isOfFormat(String tag) {
    return CHILDREN.containsKey(tag);
  }

  @Override
  public void endElement(String uri, String localName, String tag) {
    types.end(tag);
    comment = "";
    if (open.size() == 1) {
      wrapperDepth = Math.max(0, wrapperDepth - 1);
    } else if (foreignDepth == 0) {
      open.pop();
    } else if (--foreignDepth > 0) {
      document("</" + withoutPrefix(tag) + ">");
    } else {
      document("\n\n");
      inDocumentation = false;
      unknown = null;
    }
  }

  @Override
  public void characters(char[] text, int start, int length) {
    advance();
    String markup = new String(text, start, length).replace("&", "&amp;").replace("<", "&lt;");
    types.markup(markup);
    document(markup);
  }

  @Override
  public void comment(char[] text, int start, int length) {
    comment = new String(text, start, length);
  }

  @Override
  public void startEntity(String name) {
    entityDepth++;
  }

  @Override
  public void endEntity(String name) {
    entityDepth--;
  }

  @Override
  public void skippedEntity(String name) {
    if (foreignDepth > 0) {
      document("&amp;" + name + ";");
    } else if (open.size() > 1 && !name.startsWith("%")) {
      throw fault(
          "the entity &"
              + name
              + "; is defined outside the file, and is never read. Put its text in its place");
    }
  }

  private void document(String markup) {
    if (inDocumentation) {
      open.element().markup().append(markup);
    }
  }

  /** Inside an entity, the locator counts the entity's lines and not the file's. */
  private void advance() {
    if (locator != null && entityDepth == 0) {
      line = Math.max(line, locator.getLineNumber());
    }
  }

  private IntrospectionException fault(String problem) {
    return new IntrospectionException(source, line, problem);
  }

  static String withoutPrefix(String tag) {
    return tag.substring(tag.indexOf(':') + 1);
  }
}
