package org.sdbus4j.tools.generate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Shared;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.testkit.Tools;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlInterface;

class GenerateTest {
  private static final Path SAMPLES =
      Shared.projectRoot().resolve("tools/src/test/resources/generate");
  private static final String PRINTER = SAMPLES.resolve("printer.xml").toString();

  @TempDir Path folder;

  @Test
  void debiansInterfacesCompileAndKeepTheirSignatures() throws Exception {
    Path installed = Path.of("/usr/share/dbus-1/interfaces");
    Path found =
        Tools.requireFile(
            installed.resolve("org.freedesktop.NetworkManager.xml"), "network-manager-dev");
    Tools.requireFile(installed.resolve("org.freedesktop.ModemManager1.xml"), "modemmanager-dev");
    Tools.requireFile(
        installed.resolve("org.freedesktop.portal.Request.xml"), "xdg-desktop-portal-dev");
    List<Path> files;
    try (Stream<Path> listed = Files.list(found.getParent())) {
      files =
          listed
              .filter(
                  file -> file.toString().matches(".*(NetworkManager|ModemManager|portal).*xml"))
              .toList();
    }
    Generated generated = new Generated(folder);
    assertThat(generated.run(files.stream().map(Path::toString).toArray(String[]::new))).isEmpty();
    Map<String, Class<?>> classes = generated.compile();
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Bus bus = daemon.connect();
      for (Path file : files) {
        for (XmlInterface declared : IntrospectionReader.read(file).interfaces()) {
          Generated.assertMatches(bus, classes.get(declared.name()), declared);
        }
      }
    }
  }

  @Test
  void clashingNamesAndHostileTextCompileInEveryStyle() throws Exception {
    Path xml = SAMPLES.resolve("awkward.xml");
    XmlInterface declared = IntrospectionReader.read(xml).interfaces().get(0);
    Generated generated = new Generated(folder);
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      for (String style : List.of("--future", "--mono", "--")) {
        assertThat(generated.run(style, xml.toString())).isEmpty();
        Map<String, Class<?>> classes = generated.compile();
        assertThat(classes)
            .containsOnlyKeys("org.example.List", "org.example.list", "org.other.List");
        Class<?> type = classes.get(declared.name());
        Generated.assertMatches(daemon.connect(), type, declared);
        assertThat(BusType.of(type).operations())
            .filteredOn(operation -> operation.site().member().equals("Import"))
            .flatMap(operation -> ((Operation.Call) operation).in().names())
            .contains("\"); \\u0022 \né*/");
      }
    }
    assertThat(generated.file("ExampleList"))
        .content()
        .contains(
            "getUrisForIpv4()",
            "MessageFlag.NO_REPLY",
            "@Deprecated",
            "emits = Emits.CONST",
            "&#64;param *&#47;")
        .doesNotContain("powerLevelChanges", "<script>", "{@link", "@deprecated");
  }

  @Test
  void overloadsShareANameUnlessJavaWouldMixThemUp() throws Exception {
    Path xml = SAMPLES.resolve("overloads.xml");
    XmlInterface declared = IntrospectionReader.read(xml).interfaces().get(0);
    Generated generated = new Generated(folder);
    assertThat(generated.run(xml.toString())).isEmpty();
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Generated.assertMatches(daemon.connect(), generated.compile().get(declared.name()), declared);
    }
    assertThat(generated.file("Safe"))
        .content()
        .contains(
            "isOpen(String",
            "isOpen(int",
            " send(",
            "sendWithPathArray(",
            "setLevelWithInt32(",
            "setLevelWithUint32(",
            "parse(Signature",
            "doWait()",
            "doWait(long",
            "closed()",
            "closedWithString()",
            "closedWithInt32()");

    Path other =
        Files.writeString(
            folder.resolve("other.xml"), Files.readString(xml).replace("\"b\" dir", "\"u\" dir"));
    assertThat(generated.run(xml.toString(), other.toString()))
        .contains("isOpen has the types (s) -> (u) here");
  }

  @Test
  void otherFilesOfAFolderAreSkippedWithANote() throws IOException {
    Path in = Files.createDirectory(folder.resolve("in"));
    Path index =
        Files.writeString(
            in.resolve("all.xml"),
            "<tp:spec><tp:title><p>&copy;</p></tp:title><xi:include href='door.xml'/></tp:spec>");
    Files.writeString(in.resolve("empty.xml"), "");
    Files.writeString(
        in.resolve("window.xml"), "<interface><object class='GtkWindow'/></interface>");
    Path door =
        Files.writeString(
            in.resolve("door.xml"), "<node><interface name='a.Door'><since/></interface></node>");
    Generated generated = new Generated(folder);
    Command.Result result = generated.attempt(in.toString());
    assertThat(result.exitCode()).isZero();
    assertThat(result.errors())
        .hasLineCount(4)
        .contains("all.xml:1: this is not D-Bus", "empty.xml", "window.xml", "door.xml:1: <since>");
    assertThat(generated.file("Door")).exists();

    assertThat(generated.run(index.toString(), PRINTER)).contains("this is not D-Bus");
    Files.writeString(door, "<node><interface name='a.Door'>");
    assertThat(generated.attempt(in.toString(), PRINTER).exitCode()).isOne();
  }

  @Test
  void outputIsTheCommittedSample() throws IOException {
    Generated generated = new Generated(folder);
    assertThat(generated.run(PRINTER)).isEmpty();
    String sample =
        Files.readString(SAMPLES.resolve("../../java/org/sdbus4j/tools/generate/Printer.java"));
    assertThat(generated.file("Printer"))
        .hasContent(sample.replace(getClass().getPackageName(), "gen"));
  }

  @Test
  void serviceThatLeavesAStreamOutStillAnnouncesWrites() {
    class Office implements Printer {
      private String location = "Hall";

      @Override
      public Supplies getSupplies() {
        return new Supplies(1, 0.5);
      }

      @Override
      public String location() {
        return location;
      }

      @Override
      public void setLocation(String value) {
        location = value;
      }
    }
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Bus service = daemon.connect();
      service.export("/p", Printer.class, new Office());
      service.requestName("org.example.Printer");
      Printer printer = daemon.connect().proxy(Printer.class, "org.example.Printer", "/p");
      var seen = new LinkedBlockingQueue<String>();
      printer.locationChanges().subscribe(seen::add);
      assertThat(Await.next(seen)).isEqualTo("Hall");
      printer.setLocation("Attic");
      assertThat(Await.next(seen)).isEqualTo("Attic");
    }
  }

  @Test
  void badInputWritesNothing() throws IOException {
    Generated generated = new Generated(folder.resolve("out"));
    Path bad = folder.resolve("bad.xml");
    String property =
        "<interface name='org.example.Printer1'><property name='%s' type='%s' access='read'/></interface>";
    for (String fault :
        List.of(
            "<interface name='a./../../B'/>",
            property.formatted("P", "a{"),
            property.formatted("P", "ss"),
            property.formatted("P", "{ss}"),
            property.formatted("P*/", "s"),
            property.formatted("Location", "u"))) {
      Files.writeString(bad, "<node>\n" + fault + "</node>");
      assertThat(generated.run(PRINTER, bad.toString())).contains(bad + ":2: ").hasLineCount(1);
    }
    assertThat(generated.run(PRINTER, "absent.xml")).contains("absent.xml: No such file");
    assertThat(generated.run("--user", PRINTER)).contains("--user needs a --service");
    assertThat(generated.root()).doesNotExist();
  }

  @Test
  void laterDeclarationsKeepTheirAccessAndTheirDefaultForChanges() throws IOException {
    Path xml =
        Files.writeString(
            folder.resolve("twice.xml"),
            """
        <node>
          <interface name="a.Door"><property name="Open" type="b" access="read"/></interface>
          <interface name="a.Door">
            <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
            <property name="Open" type="b" access="readwrite"/>
            <property name="Width" type="i" access="read"/>
          </interface>
        </node>
        """);
    Generated generated = new Generated(folder);
    assertThat(generated.run(xml.toString())).isEmpty();
    assertThat(generated.file("Door"))
        .content()
        .contains("setOpen(", "openChanges()", "Emits.CONST)\n  int width()")
        .doesNotContain("widthChanges");
  }

  @Test
  void aLoopOfLinksIsNamed() throws IOException {
    Path link = Files.createSymbolicLink(folder.resolve("again"), folder);
    assertThat(new Generated(folder).run(folder.toString()))
        .startsWith(link + ": This link leads back");
  }

  @Test
  void foreignFileIsReplacedOnlyByForce() throws IOException {
    Generated generated = new Generated(folder);
    Files.createDirectories(folder.resolve("gen"));
    Files.writeString(generated.file("Printer"), "mine");
    assertThat(generated.run(SAMPLES.toString())).contains("Printer.java is not a generated file");
    assertThat(generated.file("Printer")).hasContent("mine");
    assertThat(generated.file("ExampleList")).doesNotExist();
    assertThat(generated.run("--force", "-i", "org.example.Printer1", SAMPLES.toString()))
        .isEmpty();
    assertThat(generated.file("Printer")).content().startsWith(Generator.MARK);
    assertThat(generated.file("ExampleList")).doesNotExist();
  }

  @Test
  void generatedClientTalksToTheMockOfNetworkManager() throws Exception {
    String name = "org.freedesktop.NetworkManager";
    String python = Tools.requirePythonModule("dbusmock", "python3-dbusmock").toString();
    Path xml =
        Tools.requireFile(
            Path.of("/usr/share/dbus-1/interfaces", name + ".xml"), "network-manager-dev");
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Bus bus = daemon.connect();
      daemon.start(
          Command.of(python, "-m", "dbusmock", "-t", "networkmanager")
              .env("DBUS_SYSTEM_BUS_ADDRESS", daemon.address()));
      Await.result(bus.whenNameOwned(name));
      String device =
          bus.call(
                  name,
                  "/org/freedesktop",
                  "org.freedesktop.DBus.Mock",
                  "AddEthernetDevice",
                  "ssi",
                  "eth",
                  "eth7",
                  100)
              .reader()
              .readString();

      Generated generated = new Generated(folder);
      assertThat(
              generated.run(
                  "--address",
                  daemon.address(),
                  "--service",
                  name,
                  "--tree",
                  "-i",
                  name + ".Device"))
          .isEmpty();
      assertThat(generated.run(xml.toString())).isEmpty();
      Map<String, Class<?>> classes = generated.compile();
      Object manager = bus.proxy(classes.get(name), name, "/org/freedesktop/NetworkManager");
      assertThat(classes.get(name).getMethod("getDevices").invoke(manager))
          .isEqualTo(List.of(ObjectPath.of(device)));
      classes.get(name).getMethod("setWirelessEnabled", boolean.class).invoke(manager, false);
      assertThat(classes.get(name).getMethod("wirelessEnabled").invoke(manager)).isEqualTo(false);
      Class<?> live = classes.get(name + ".Device");
      assertThat(live.getMethod("getInterface").invoke(bus.proxy(live, name, device)))
          .isEqualTo("eth7");
    }
  }
}
