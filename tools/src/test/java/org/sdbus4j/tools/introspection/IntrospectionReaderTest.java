package org.sdbus4j.tools.introspection;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IntrospectionReaderTest {
  private static final String BODY =
      """
      <node><interface name="a.B">
        <!--
          Go:
          @speed: How
            fast.

          Café.
        -->
        <method name="Go"><arg name="speed" type="u"/><arg type="s" direction="out"/></method>
        <property name="P" type="s" access="write"><doc:doc><doc:para>a &lt; b</doc:para></doc:doc></property>
        <signal name="S"><tp:docstring>Sent.</tp:docstring><annotation name="k" value="v"/></signal>
      </interface><node name="child"/></node>
      """;

  @TempDir Path folder;

  @Test
  void keepsOrderDocumentationAndLines() {
    XmlNode node = IntrospectionReader.read(BODY, "f");
    XmlInterface read = node.interfaces().get(0);
    assertThat(read.members())
        .map(m -> m.line() + " " + m.documentation())
        .containsExactly("9 Café.", "10 <para>a &lt; b</para>", "11 Sent.");
    assertThat(read.methods().get(0).in().get(0).documentation())
        .isEqualToIgnoringWhitespace("How fast.");
    assertThat(Argument.signature(read.methods().get(0).out())).isEqualTo("s");
    assertThat(read.properties().get(0).readable()).isFalse();
    assertThat(read.signals().get(0).annotation("k")).contains("v");
    assertThat(node.children()).map(XmlNode::name).containsExactly("child");
  }

  @Test
  void encodingsAndLineEndsMakeNoDifference() {
    String declared = "<?xml version='1.0' encoding='%s'?>";
    for (byte[] bytes :
        List.of(
            ("\uFEFF" + BODY).getBytes(UTF_8),
            (declared.formatted("UTF-8") + BODY).getBytes(Charset.forName("UTF-16")),
            BODY.getBytes(Charset.forName("UTF-16LE")),
            (" " + declared.formatted("ISO-8859-1") + BODY).getBytes(ISO_8859_1),
            BODY.replace("\n", "\r\n").getBytes(UTF_8))) {
      assertThat(IntrospectionReader.read(bytes, "f"))
          .isEqualTo(IntrospectionReader.read(BODY, "f"));
    }
    assertThatThrownBy(() -> IntrospectionReader.read(BODY.getBytes(ISO_8859_1), "f"))
        .hasMessageStartingWith("f:7: this is not UTF-8");
  }

  @Test
  void expandsInternalEntitiesButReadsNoOtherFile() throws IOException {
    Path other = Files.writeString(folder.resolve("other"), "<node name='secret'/>");
    String head =
        "<!DOCTYPE node SYSTEM '@' [<!ENTITY n 'a.B'><!ENTITY x SYSTEM '@'><!ENTITY % p SYSTEM '@'>%p;]>\n"
            .replace("@", other.toUri().toString());
    XmlNode node =
        IntrospectionReader.read(
            head + "<node><interface name='&n;'><doc:doc>&x;</doc:doc></interface></node>", "f");
    assertThat(node.interfaces())
        .map(i -> i.name() + " " + i.documentation())
        .containsExactly("a.B &amp;x;");
    assertFault(head + "<node>&x;</node>", "f:2: the entity &x;");
  }

  @Test
  void boundsExpansionAndDepth() {
    StringBuilder bomb = new StringBuilder("<!DOCTYPE node [<!ENTITY e0 'x'>");
    for (int i = 1; i < 12; i++) {
      bomb.append("<!ENTITY e" + i + " '" + ("&e" + (i - 1) + ";").repeat(10) + "'>");
    }
    assertFault(bomb + "]>\n<node>&e11;</node>", "f:2: bad XML");
    assertFault("<node>".repeat(10_000), "f:1: elements nest");
  }

  @Test
  void sloppyFormsReadAsTheCleanOneDoes() {
    for (String xml :
        List.of(
            "<!DOCTYPE node PUBLIC \"a\"\"b\">" + BODY,
            "<!doctype node PUBLIC 'only one'>" + BODY,
            "<!DOCTYPE node [<!ENTITY n 'a.B'><!ELEMENT>]><!DOCTYPE>" + BODY.replace("a.B", "&n;"),
            "\uFEFF\uFEFF<!-- licence --><?xml version='2'?>" + BODY,
            BODY + "\0\0",
            BODY.replace("<method", "<?xml version='1.0'?><method"),
            BODY.replace("\"u\"", "u").replace("\" type", "\"type"),
            BODY.replace("name=\"Go\"", "name='Stop' name='Go'"),
            "<tp:spec>" + BODY + "</tp:spec>")) {
      assertThat(IntrospectionReader.read(xml, "f"))
          .as(xml)
          .isEqualTo(IntrospectionReader.read(BODY, "f"));
    }
  }

  @Test
  void unescapedTextStaysText() {
    String xml =
        BODY.replace("\"v\"", "'QList<int> & \"$1\" &x; &lt;&#1;!'")
            .replace("Sent.", "R&D &nbsp;")
            .replace("Café", "--all");
    XmlInterface read = IntrospectionReader.read(xml, "f").interfaces().get(0);
    assertThat(read.signals().get(0).annotation("k")).contains("QList<int> & \"$1\" &x; < !");
    assertThat(read.signals().get(0).documentation()).isEqualTo("R&amp;D &amp;nbsp;");
    assertThat(read.methods().get(0).documentation()).isEqualTo("&#45;-all.");
  }

  @Test
  void repairHidesNoFaultAndReadsNoOtherFile() throws IOException {
    Path other = Files.writeString(folder.resolve("other"), "<node name='secret'/>");
    String head = "<!DOCTYPE node PUBLIC 'a''b' [\n<!ENTITY x SYSTEM '" + other.toUri() + "'>]>\n";
    assertFault(head + "<node>&x;</node>", "f:3: the entity &x;");
    assertFault(head + "<node name='&x;'/>", "f:3: bad XML");
    assertFault(head + "<node><node name='a'/>", "f:3: bad XML");
    assertFault(head + "<node>\n<node name='a/></node>", "f:4: bad XML");
    assertFault(head + "<node>" + "<!-- <? <![CDATA[".repeat(50_000), "f:3: bad XML");
  }

  @Test
  void displayNeedsNoMoreAttributesThanBusctl() {
    String xml = BODY.replace(" access=\"write\"", "") + "<node><node name='second'/></node>";
    assertFault(xml, "f:10: <property> needs the attribute access");
    XmlNode node = IntrospectionReader.readForDisplay(xml, "f");
    assertThat(node.interfaces().get(0).properties()).map(XmlProperty::name).containsExactly("P");
    assertThat(node.children()).map(XmlNode::name).containsExactly("child", "second");
    assertThat(IntrospectionReader.readForDisplay("", "f").children()).isEmpty();
  }

  @Test
  void faultsHaveTheirLine() {
    assertFault("<node>\n<interface name='a.B'>\n</node>", "f:3: bad XML");
    assertFault("<node>\n<interface/></node>", "f:2: <interface> needs the attribute name");
    assertFault(BODY.replace("signal", "singal"), "f:11: <singal> does not belong in <interface>");
    assertFault(BODY.replace("\"out\"", "\"up\""), "f:9: direction is 'up'");
    assertFault(BODY.replace("direction", "dir"), "f:9: <arg> has no attribute dir;");
    assertFault("", "f:1: this is not D-Bus introspection data: it is empty");
    assertFault("<html/>", "f:1: this is not D-Bus introspection data");
  }

  private static void assertFault(String xml, String start) {
    assertThatThrownBy(() -> IntrospectionReader.read(xml, "f"))
        .isInstanceOf(IntrospectionException.class)
        .hasMessageStartingWith(start);
  }
}
