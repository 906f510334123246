package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.busctl;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.io.StringReader;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Arg;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;
import org.w3c.dom.Document;
import org.xml.sax.InputSource;
import reactor.core.publisher.Flux;

/** busctl and gdbus as the clients of a typed service. */
@ExtendWith(BusExtension.class)
class ToolsTest {
  private static final String ODD = "<a b=\"c\">&amp;'\0\u0001\ud800\uffff]]>é😀";
  private static final String SIGNATURE = "ybnqiuxtdsogayasa{sv}(is)";
  private static final String WORDS =
      "200 true -2 65535 -3 4294967295 -9223372036854775808 18446744073709551615 0.5 \"text\" \"/a/b\" \"a{sv}\" 2 1 255 1 \"x\" 1 \"k\" ai 0 7 \"seven\"";
  private static final List<String> TEXTS =
      List.of(
          "byte 0xc8",
          "true",
          "int16 -2",
          "uint16 65535",
          "-3",
          "uint32 4294967295",
          "int64 -9223372036854775808",
          "uint64 18446744073709551615",
          "0.5",
          "'text'",
          "objectpath '/a/b'",
          "signature 'a{sv}'",
          "[byte 0x01, 0xff]",
          "['x']",
          "{'k': <@ai []>}",
          "(7, 'seven')");

  record Pair(int number, String word) {}

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Sample(
      byte y,
      boolean b,
      short n,
      @Sig("q") int q,
      int i,
      @Sig("u") long u,
      long x,
      @Sig("t") long t,
      double d,
      String s,
      ObjectPath o,
      Signature g,
      byte[] ay,
      List<String> as,
      Map<String, Variant> dict,
      Pair pair) {}

  @BusInterface(INTERFACE)
  interface Everything {
    Sample echo(
        byte y,
        boolean b,
        short n,
        @Sig("q") int q,
        int i,
        @Sig("u") long u,
        long x,
        @Sig("t") long t,
        double d,
        String s,
        ObjectPath o,
        Signature g,
        byte[] ay,
        List<String> as,
        Map<String, Variant> dict,
        Pair pair);

    @Property
    Sample stored();

    @Property
    void stored(Sample sample);

    @Arg(ODD)
    int odd(@Arg(ODD) int value);

    @Signal
    Flux<Pair> paired();
  }

  private static final class Service implements Everything {
    private volatile Sample stored;

    @Override
    public Sample echo(
        byte y,
        boolean b,
        short n,
        int q,
        int i,
        long u,
        long x,
        long t,
        double d,
        String s,
        ObjectPath o,
        Signature g,
        byte[] ay,
        List<String> as,
        Map<String, Variant> dict,
        Pair pair) {
      return new Sample(y, b, n, q, i, u, x, t, d, s, o, g, ay, as, dict, pair);
    }

    @Override
    public Sample stored() {
      return stored;
    }

    @Override
    public void stored(Sample sample) {
      stored = sample;
    }

    @Override
    public int odd(int value) {
      return value;
    }

    @Override
    public Flux<Pair> paired() {
      return Flux.never();
    }
  }

  private TestBus buses;
  private Bus client;
  private Everything proxy;

  @BeforeEach
  void start(TestBus buses, Bus service, Bus client) {
    this.buses = buses;
    this.client = client;
    proxy = serve(service, client, Everything.class, new Service());
    proxy.stored(Variant.parse("(" + String.join(", ", TEXTS) + ")").as(Sample.class));
    service.export(PATH + "/deep/gauge", Gauge.class, new Gauge.Service(3)).setFloating(true);
  }

  private Command gdbus(String verb) {
    return Command.of(
        "gdbus",
        verb,
        "--address",
        buses.running().classicAddress(),
        "--dest",
        NAME,
        "--object-path",
        PATH);
  }

  @Test
  void busctlCallsReadsAndWritesEveryType() {
    assumeFalse(
        buses.isKernel(),
        "A busctl that speaks kdbus cannot print an array of numbers there, even one from sd-bus");
    assertThat(busctl(buses, "introspect", NAME, PATH).output()).contains(".Odd", ".Paired");
    String[] words = WORDS.replace("\"", "").split(" ", -1);
    assertThat(
            busctl(buses, "call", NAME, PATH, INTERFACE, "Echo", SIGNATURE)
                .arguments(words)
                .output())
        .isEqualTo(SIGNATURE + " " + WORDS);
    assertThat(busctl(buses, "get-property", NAME, PATH, INTERFACE, "Stored").output())
        .isEqualTo("(" + SIGNATURE + ") " + WORDS);
    words[9] = "grüß";
    busctl(buses, "set-property", NAME, PATH, INTERFACE, "Stored", "(" + SIGNATURE + ")")
        .arguments(words)
        .output();
    assertThat(proxy.stored())
        .extracting(Sample::s, Sample::t, Sample::u, Sample::pair)
        .containsExactly("grüß", -1L, 0xffffffffL, new Pair(7, "seven"));
  }

  @Test
  void gdbusCallsAndReadsEveryType() {
    String tuple = "(" + String.join(", ", TEXTS) + ")";
    assertThat(
            gdbus("call")
                .arguments("--method", INTERFACE + ".Echo", "--")
                .arguments(TEXTS.toArray(String[]::new))
                .output())
        .isEqualTo(tuple);
    assertThat(
            gdbus("call").arguments("--method", PROPERTIES + ".Get", INTERFACE, "Stored").output())
        .isEqualTo("(<" + tuple + ">,)");
    assertThat(gdbus("introspect").arguments("--recurse").output())
        .contains(
            "out a{sv} dict",
            "Paired(i number,",
            "readwrite i Level = 3;",
            "readonly s Model = 'G-1';");
  }

  @Test
  void busctlWalksTheTreeAndListsTheMembers() {
    assertThat(
            Command.of(
                    "busctl",
                    "--address=" + buses.running().busctlAddress(),
                    "--list",
                    "tree",
                    NAME)
                .output()
                .lines())
        .containsExactly("/", "/org", "/org/example", PATH, PATH + "/deep", PATH + "/deep/gauge");
    assertThat(
            busctl(buses, "introspect", NAME, PATH + "/deep/gauge").output().replaceAll(" +", " "))
        .contains(
            ".Level property i 3 emits-change writable",
            ".Bulk property i 3 emits-invalidation",
            ".Model property s \"G-1\" const",
            ".Uptime property i 9 -",
            ".Reset method - - -",
            ".Ping method",
            ".PropertiesChanged signal sa{sv}as");
  }

  @Test
  void introspectionParsesWhateverTheNamesHold() throws Exception {
    String xml =
        client
            .call(NAME, PATH, "org.freedesktop.DBus.Introspectable", "Introspect")
            .reader()
            .readString();
    DocumentBuilderFactory parsers = DocumentBuilderFactory.newInstance();
    parsers.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    Document document = parsers.newDocumentBuilder().parse(new InputSource(new StringReader(xml)));
    var xpath = XPathFactory.newInstance().newXPath();
    for (String direction : List.of("in", "out")) {
      assertThat(
              xpath.evaluate(
                  "//method[@name='Odd']/arg[@direction='" + direction + "']/@name", document))
          .isEqualTo("<a b=\"c\">&amp;'" + "\ufffd".repeat(4) + "]]>é😀");
    }
    assertThat(xpath.evaluate("//method[@name='Echo']/arg[@type='(is)']/@name", document))
        .isEqualTo("pair");
    assertThat(xpath.evaluate("/node/node/@name", document)).isEqualTo("deep");
  }
}
