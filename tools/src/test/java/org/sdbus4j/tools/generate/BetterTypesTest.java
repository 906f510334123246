package org.sdbus4j.tools.generate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Shared;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.tools.generate.Generator.Style;
import org.sdbus4j.tools.generate.GeneratorException.Option;
import org.sdbus4j.tools.introspection.IntrospectionReader;
import org.sdbus4j.tools.introspection.XmlInterface;

class BetterTypesTest {
  private static final Path VAULT =
      Shared.projectRoot().resolve("tools/src/test/resources/generate/vault.xml");

  private static final String WINDOW =
      """
      <interface name="a.Window">
        <method name="Move"><arg name="to" type="(ii)"/><arg name="size" type="(ii)"/></method>
        <property name="Frame" type="((ii)(ii))" access="readwrite"/>
        <property name="Hint" type="u" access="write"/>
        <signal name="Closed"/>
      </interface>
      """;

  @TempDir Path folder;
  private final List<String> notes = new ArrayList<>();

  @Test
  void sharedRecordsPassFromOneInterfaceToAnotherOverABus() throws Exception {
    Generated generated = new Generated(folder);
    assertThat(
            generated.run(
                "--better-names",
                "--struct=Token=(sayu):kind,secret,uses",
                "--future-for=Fetch",
                "--mono-for=org.example.Checker1.Desc*",
                "--optional=*Holder",
                VAULT.toString()))
        .isEmpty();
    Files.writeString(
        generated.file("App"),
        """
        package gen;

        import java.util.*;
        import java.util.concurrent.CompletableFuture;
        import org.sdbus4j.Bus;
        import reactor.core.publisher.Mono;

        public final class App implements java.util.function.Function<List<Bus>, String> {
          static final class Service implements Vault, Checker {
            public CompletableFuture<Token> fetch(String label) {
              return CompletableFuture.completedFuture(new Token(label, new byte[] {7}, 4000000000L));
            }
            public KeyHolder owner() { return new KeyHolder("Ada", 12); }
            public Optional<KeyHolder> lastHolder() { return Optional.empty(); }
            public Mono<String> describe(Map<String, Token> tokens, List<KeyHolder> holders) {
              Token token = tokens.get("t");
              return Mono.just(token.kind() + " " + token.secret()[0] + " " + token.uses() + " " + holders);
            }
          }

          public String apply(List<Bus> buses) {
            buses.get(0).export("/v", Vault.class, new Service());
            buses.get(0).export("/c", Checker.class, new Service());
            buses.get(0).requestName("org.example.Vault");
            Vault vault = buses.get(1).proxy(Vault.class, "org.example.Vault", "/v");
            Checker checker = buses.get(1).proxy(Checker.class, "org.example.Vault", "/c");
            return checker.describe(Map.of("t", vault.fetch("pin").join()), List.of(vault.owner())).block()
                + " " + checker.lastHolder();
          }
        }
        """);
    Map<String, Class<?>> classes = generated.compile();
    Object app = Objects.requireNonNull(classes.get("App")).getConstructor().newInstance();
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      assertThat(
              Function.class
                  .getMethod("apply", Object.class)
                  .invoke(app, List.of(daemon.connect(), daemon.connect())))
          .isEqualTo("pin 7 4000000000 [KeyHolder[fullName=Ada, badge=12]] Optional.empty");
      for (XmlInterface declared : IntrospectionReader.read(VAULT).interfaces()) {
        Generated.assertMatches(daemon.connect(), classes.get(declared.name()), declared);
      }
    }
  }

  @Test
  void namesInTheXmlChangeNothingUnlessAskedFor() {
    Map<String, String> sources = generate(options(false), VAULT);
    assertThat(sources).containsOnlyKeys("gen/Vault.java", "gen/Checker.java");
    assertThat(sources.get("gen/Vault.java"))
        .contains("record Owner(String first, @Sig(\"u\") long second)");
  }

  @Test
  void qtTypesNameTheStructsInsideThem() throws IOException {
    String[][] cases = {
      {"(is)", "ns::Track", "Track p()"},
      {"a(is)", "const QList<ns::Track> &", "List<Track> p()"},
      {"aa(is)", "QVector<QList<Track> >", "List<List<Track>> p()"},
      {"a{s(is)}", "QMap<QString, Track>", "Map<String, Track> p()"},
      {"a(is)", "TrackList", "List<Track> p()"},
      {"a(is)", "ArrayOfTrack", "List<Track> p()"},
      {"a(is)", "Tracks", "List<Track> p()"},
      {"a{s(is)}", "TrackMap", "Map<String, Track> p()"},
      {"(s(is))", "QPair<QString,Track>", "record P(String first, Track second)"},
      {"a(is)", "QVariantList", "List<P> p()"},
      {"(is)", "QList<Track>", "P p()"},
      {"(is)", "*/ class {", "P p()"},
      {"(ii)", "QSize", "record QSize(int width, int height)"},
    };
    for (String[] each : cases) {
      String members =
          "<property name='P' type='%s' access='read'>%s</property>"
              .formatted(each[0], qt("", each[1].replace("&", "&amp;").replace("<", "&lt;")));
      assertThat(text(options(true), xml("<interface name='a.B'>" + members + "</interface>")))
          .as(each[1])
          .contains(" " + each[2]);
    }
  }

  @Test
  void qtCountsInAndOutArgumentsApart() throws IOException {
    Path xml =
        xml(
            """
            <interface name="a.B">
              <method name="M"><arg type="(i)" direction="out"/><arg type="s"/><arg type="(i)"/>%s%s</method>
              <signal name="S"><arg type="(i)"/>%s</signal>
            </interface>
            """
                .formatted(
                    qt(".Out0", "Answer"),
                    qt(".In1", "Question").replace("org.qtproject", "com.trolltech"),
                    qt(".In0", "Answer")));
    assertThat(text(options(true), xml))
        .contains("Answer m(String first, Question second)", "Answer> s()");
  }

  @Test
  void telepathyTypesComeFromAnyFileAndMustFit() throws IOException {
    Path uses =
        xml(
            """
            <interface name="a.Atlas">
              <property name="Routes" type="a{sa(s(dd))}" access="read" tp:type="Route_Map"/>
              <property name="Stops" type="a(s(dd))" access="read" tp:type="Stop_List"/>
              <property name="Wrong" type="(ii)" access="read" tp:type="Stop"/>
            </interface>
            """);
    Path types =
        Files.writeString(
            folder.resolve("types.xml"),
            """
            <tp:generic-types>
              <tp:mapping name="Route_Map">
                <tp:member name="Key" type="s"/><tp:member name="Value" type="a(s(dd))" tp:type="Stop[]"/>
              </tp:mapping>
              <tp:struct name="Stop" array-name="Stop_List">
                <tp:docstring>Where a bus halts. */</tp:docstring>
                <tp:member name="Class" type="s"><tp:docstring>Its kind.</tp:docstring></tp:member>
                <tp:member name="Place" type="(dd)" tp:type="Geo_Point"/>
              </tp:struct>
              <tp:struct name="Geo_Point">
                <tp:member name="Lat" type="d"/><tp:member name="Lon" type="d"/>
              </tp:struct>
            </tp:generic-types>
            """);
    assertThat(text(options(true), uses, types))
        .contains(
            "Map<String, List<Stop>> routes()",
            "List<Stop> stops()",
            "record Stop(String classValue, GeoPoint place)",
            "record GeoPoint(double lat, double lon)",
            "Where a bus halts. *&#47;",
            "@param classValue Its kind.",
            "record Wrong(int first, int second)");
    assertThat(notes).containsExactly(uses + ":4: tp:type Stop does not fit (ii), and is skipped");
  }

  @Test
  void structsWithATakenNameGetAnotherWithANote() throws Exception {
    String property = "<property name='%s' type='%s' access='read'>%s</property>\n";
    Path xml =
        xml(
            "<interface name='a.Disk'>"
                + property.formatted("A", "(s)", qt("", "Info"))
                + property.formatted("B", "(u(s))", qt("", "Info"))
                + property.formatted("C", "(s)", qt("", "net::Info"))
                + property.formatted("D", "(s)", qt("", "Disk"))
                + property.formatted("E", "(s)", qt("", "String"))
                + property.formatted("Info", "(b)", "")
                + "</interface>");
    Generated generated = new Generated(folder);
    assertThat(generated.attempt("--better-names", xml.toString()).errors())
        .hasLineCount(4)
        .contains(":2: the struct Info (u(s)) is called InfoStruct, since another struct (s) has");
    Map<String, Class<?>> classes = generated.compile();
    assertThat(classes)
        .containsOnlyKeys("a.Disk", "Info", "InfoStruct", "NetInfo", "DiskStruct", "StringStruct");
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Generated.assertMatches(
          daemon.connect(),
          classes.get("a.Disk"),
          IntrospectionReader.read(xml).interfaces().get(0));
    }
  }

  @Test
  void unnamedStructsShareARecordOnlyIfTheirNamesAgreeToo() throws IOException {
    Path xml =
        xml(
            """
            <interface name="a.Tray">
              <property name="Icon" type="a(iiay)" access="read"/>
              <property name="OverlayIcon" type="a(iiay)" access="read"/>
              <method name="AddIcon"><arg name="icon" type="(iiay)"/></method>
              <signal name="IconChanged"><arg type="a(iiay)"/></signal>
            </interface>
            """);
    assertThat(text(options(true), xml))
        .contains(
            "List<Icon> icon()",
            "List<OverlayIcon> overlayIcon()",
            "addIcon(Icon icon)",
            "Flux<List<Icon>> iconChanged()");
  }

  @Test
  void placesTellStructsOfOneSignatureApart() throws IOException {
    Generator.Options options =
        options(
            false,
            "Point=(ii): x, y",
            "Size=(ii):width,height@a.Window.Move/size,Box/extent",
            "Box=((ii)(ii)):topLeft,extent");
    assertThat(text(options, xml(WINDOW)))
        .contains(
            "move(Point to, Size size)",
            "setFrame(Box value)",
            "record Box(Point topLeft, Size extent)");
  }

  @Test
  void oneNameForStructsThatTheXmlTellsApartIsNoted() throws IOException {
    Path xml =
        xml(
            "<interface name='a.B'><method name='M'><arg type='(ii)'/><arg type='(ii)'/>%s%s</method></interface>"
                .formatted(qt(".In0", "QPoint"), qt(".In1", "QSize")));
    assertThat(text(options(true, "Pair=(ii):a,b"), xml)).contains("m(Pair first, Pair second)");
    assertThat(notes).singleElement().asString().contains("Pair stands for both QPoint and QSize");
  }

  @Test
  void badStructsAreRefusedWithTheirCause() throws IOException {
    Path xml = xml(WINDOW);
    String[][] cases = {
      {"write it like", "Point"},
      {"the name must be", "../P=(ii)"},
      {"the name must be", "P {} class Q=(ii)"},
      {"is not one struct", "P=a(ii)"},
      {"Bad struct 'P=(ii'", "P=(ii"},
      {"is 3, but must be 2", "P=(ii):x,y,z"},
      {"component x twice", "P=(ii):x,x"},
      {"the name 'int'", "P=(ii):int,y"},
      {"the name 'hashCode'", "P=(ii):hashCode,y"},
      {"the name 'y) {?'", "P=(ii):x,y) {\u0007"},
      {"'' is not one pattern", "P=(ii)@"},
      {"cannot have the name Window", "Window=(ii)"},
      {"cannot have the name List", "List=(ii)"},
      {"Two structs have the name PT", "Pt=(ii)", "PT=((ii)(ii))"},
      {"Both P and Q name the (ii) in Move", "P=(ii)", "Q=(ii)"},
      {"Both P and Q", "P=(ii)@Move", "Q=(ii)@Move/size"},
      {"has no struct (uu)", "P=(uu)"},
      {"has no other struct (ii)", "P=(ii)", "Q=(ii)@*"},
      {"has no struct (ii) at Move/from", "P=(ii)@Frame,Move/from"},
    };
    for (String[] each : cases) {
      String[] specs = List.of(each).subList(1, each.length).toArray(String[]::new);
      GeneratorException fault =
          catchThrowableOfType(GeneratorException.class, () -> generate(options(true, specs), xml));
      assertThat(fault).as(each[1]).hasMessageContaining(each[0]);
      assertThat(fault.option()).isEqualTo(Option.STRUCTS);
    }
  }

  @Test
  void patternsChooseOnlyTheirMembersAndMustMatchOne() throws IOException {
    String xml = xml(WINDOW).toString();
    Generated generated = new Generated(folder.resolve("out"));
    assertThat(generated.run("--future-for=move", xml)).contains("'move' matches", "--future-for");
    assertThat(generated.run("--mono-for=Closed", xml)).contains("no method or property");
    assertThat(generated.run("--optional=Hint", xml)).contains("no readable property");
    assertThat(generated.run("--optional=a.W.ndow.Frame", xml)).contains("no readable property");
    assertThat(generated.run("--optional=Frame,Hint", xml)).contains("is not one pattern");
    assertThat(generated.run("--future-for=*", "--mono-for=Move", xml)).contains("for both");
    assertThat(generated.root()).doesNotExist();

    assertThat(generated.run("--mono", "--future-for=Frame", "--optional=*", xml)).isEmpty();
    assertThat(generated.file("Window"))
        .content()
        .contains(
            "Mono<Void> move(",
            "CompletableFuture<Optional<Frame>> frame()",
            "CompletableFuture<Void> setFrame(Frame value)",
            "Flux<Optional<Frame>> frameChanges()");
  }

  @Test
  void faultsHaveTheirFileAndLine() throws IOException {
    Path xml = xml("\n\n<interface name='nodots'/>");
    GeneratorException fault =
        catchThrowableOfType(GeneratorException.class, () -> generate(options(true), folder));
    assertThat(fault.file()).isEqualTo(xml.toString());
    assertThat(fault.line()).isEqualTo(3);
    assertThat(fault).hasMessage(xml + ":3: " + fault.problem());
  }

  private static String qt(String ending, String type) {
    return "<annotation name='org.qtproject.QtDBus.QtTypeName%s' value='%s'/>"
        .formatted(ending, type);
  }

  private static Generator.Options options(boolean betterNames, String... structs) {
    List<String> none = List.of();
    return new Generator.Options(
        "gen", none, Style.BLOCKING, betterNames, List.of(structs), none, none, none);
  }

  private Path xml(String interfaces) throws IOException {
    return Files.writeString(folder.resolve("in.xml"), "<node>" + interfaces + "</node>");
  }

  private Map<String, String> generate(Generator.Options options, Path... inputs) {
    return Generator.generate(options, List.of(inputs), notes::add);
  }

  private String text(Generator.Options options, Path... inputs) {
    return String.join("", generate(options, inputs).values());
  }
}
