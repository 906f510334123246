package org.sdbus4j.examples.docs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.opentest4j.TestAbortedException;
import org.reactivestreams.Subscription;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Overflow;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.examples.CounterClient;
import org.sdbus4j.examples.CounterService;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Shared;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.testkit.Tools;
import reactor.core.publisher.BaseSubscriber;

/**
 * Keeps the error texts of docs/troubleshooting.md real.
 *
 * <p>Each text in the first column of its tables is provoked here. Where that is slow or needs a
 * system service, the text is looked up in the code that writes it.
 */
class TroubleshootingPageTest {
  private static final String NAME = "org.example.Shop";
  private static final String SHOP = "org.example.Shop1";
  private static final String PATH = "/shop";

  @BusInterface(SHOP)
  interface Shop {
    @Sig("u")
    long count(String item);

    CompletableFuture<Void> order();
  }

  @BusInterface(SHOP)
  interface SignedShop {
    int count(String item);
  }

  @BusInterface(SHOP)
  interface UntypedShop {
    void configure(Map<String, Object> options);
  }

  private static final class SlowShop implements Shop {
    @Override
    public long count(String item) {
      return Long.parseLong(item);
    }

    @Override
    public CompletableFuture<Void> order() {
      return new CompletableFuture<>();
    }
  }

  private static final class RequestsNothing extends BaseSubscriber<Object> {
    @Override
    protected void hookOnSubscribe(Subscription subscription) {}
  }

  private final Map<String, Callable<String>> outputByQuote = new LinkedHashMap<>();
  private final PrivateBus daemon = PrivateBus.start();
  private final TestBus buses = new TestBus(daemon);
  @TempDir private Path folder;

  @AfterEach
  void stopBus() {
    buses.close();
  }

  @TestFactory
  Stream<DynamicTest> everyQuotedTextIsReal() throws IOException {
    Bus service = buses.connect();
    service.export(PATH, Shop.class, new SlowShop());
    service.requestName(NAME);
    Bus client = buses.connect();
    addBuildFaults();
    addConnectionFaults();
    addCallFaults(client);
    addServiceFaults(service, client);

    assertThat(quotes()).containsExactlyInAnyOrderElementsOf(outputByQuote.keySet());
    return quotes().stream().map(quote -> dynamicTest(quote, () -> check(quote)));
  }

  @Test
  void loggingFileShowsDebugEntries() throws IOException {
    Matcher block = Pattern.compile("(?s)```properties\n(.*?)```").matcher(page());
    assertThat(block.find()).isTrue();
    Path file = Files.writeString(folder.resolve("logging.properties"), block.group(1));

    Command.Result result =
        Command.java(List.of("-Djava.util.logging.config.file=" + file), DebugEntry.class).run();

    assertThat(result.errors()).contains("FINE: a detail");
  }

  static final class DebugEntry {
    public static void main(String[] args) {
      System.getLogger("org.sdbus4j").log(System.Logger.Level.DEBUG, "a detail");
    }
  }

  private void addBuildFaults() {
    prints("Could not find artifact org.sdbus4j", this::mavenWithEmptyRepository);
    prints(
        "Source option 5 is no longer supported",
        () -> {
          String source = Files.writeString(folder.resolve("Main.java"), "").toString();
          ByteArrayOutputStream out = new ByteArrayOutputStream();
          ToolProvider.getSystemJavaCompiler().run(null, out, out, "-source", "5", source);
          return out.toString(UTF_8);
        });
    prints("NoClassDefFoundError: reactor/", () -> errorsWithout("reactor-core"));
    prints("no installed transport knows", () -> errorsWithout("transport-dbus1"));
    prints("A restricted method in java.lang.System has been called", this::errorsOnJdk25);
    inSource(
        "is hidden in its module",
        "sdbus-api/src/main/java/org/sdbus4j/internal/typed/Declarations.java");
  }

  private void addConnectionFaults() {
    prints("No user bus", () -> Command.java(CounterClient.class).run().errors());
    fails(
        "Cannot connect to … No such file or directory",
        () -> Bus.connect("unix:path=" + daemon.folder().resolve("missing")));
    fails(
        "lost its connection",
        () -> {
          try (TestBus dying = new TestBus(PrivateBus.start())) {
            Bus bus = dying.connect();
            dying.running().kill();
            bus.listNames();
          }
        });
    fails(
        "was used after its last unref() or close()",
        () -> {
          Shop shop;
          try (Bus bus = buses.connect()) {
            shop = bus.proxy(Shop.class, NAME, PATH);
          }
          shop.count("1");
        });
    fails(
        "cannot pass file descriptors",
        () -> {
          try (UnixFd file = UnixFd.memfd("list")) {
            buses.connect(b -> b.passDescriptors(false)).call(NAME, PATH, SHOP, "Read", "h", file);
          }
        });
  }

  private void addCallFaults(Bus client) {
    fails(
        "was not provided by any .service files",
        () -> client.call("org.example.Absent", PATH, SHOP, "Order"));
    fails(
        "The name is not activatable",
        () -> {
          try (TestBus broker = new TestBus(PrivateBus.builder().broker().start())) {
            broker.connect().call(NAME, PATH, SHOP, "Order");
          }
        });
    fails("UnknownObject", () -> client.call(NAME, "/absent", SHOP, "Order"));
    fails("UnknownInterface", () -> client.call(NAME, PATH, NAME, "Order"));
    fails("UnknownMethod", () -> client.call(NAME, PATH, SHOP, "order"));
    fails("InvalidArgs", () -> client.call(NAME, PATH, SHOP, "Count", "i", 1));
    fails("expected 'i', found 'u'", () -> client.proxy(SignedShop.class, NAME, PATH).count("1"));
    fails("is not a D-Bus interface", () -> client.proxy(SlowShop.class, NAME, PATH));
    fails("for a value of any type use Variant", () -> client.proxy(UntypedShop.class, NAME, PATH));
    fails("found null", () -> client.proxy(Shop.class, NAME, PATH).count(null));
    ProxyOptions impatient = ProxyOptions.DEFAULT.withTimeout(Duration.ofMillis(1));
    fails(
        "no reply came within",
        () -> client.proxy(Shop.class, NAME, PATH, impatient).order().join());
    inSource(
        "InteractiveAuthorizationRequired", "sdbus-api/src/main/java/org/sdbus4j/ErrorNames.java");
  }

  private void addServiceFaults(Bus service, Bus client) {
    fails("has another owner", () -> client.requestName(NAME));
    fails(
        "is not allowed to own the service",
        () -> {
          deny(client, "own='org.example.Denied'");
          client.requestName("org.example.Denied");
        });
    fails(
        "Rejected send message",
        () -> {
          deny(client, "send_path='/denied'");
          client.call(NAME, "/denied", SHOP, "Order");
        });
    inBroker("Request to own name refused by policy");
    inBroker("Sender is not authorized to send message");
    fails(
        "Access to … is not permitted",
        () -> {
          Guard nobody = call -> false;
          service.export(
              "/guarded", Shop.class, new SlowShop(), ExportOptions.DEFAULT.withGuard(nobody));
          client.proxy(Shop.class, NAME, "/guarded").count("1");
        });
    fails(
        "The method failed; the service has logged why",
        () -> {
          try (CapturedLog log = new CapturedLog()) {
            Throwable failure =
                catchThrowable(() -> client.proxy(Shop.class, NAME, PATH).count("no number"));
            log.await("NumberFormatException");
            throw failure;
          }
        });
    inSource(
        "has held up all other callbacks",
        "sdbus-api/src/main/java/org/sdbus4j/internal/connection/StallWatch.java");
    prints(
        "overflowed: its subscriber left",
        () -> {
          CompletableFuture<Throwable> failure = new CompletableFuture<>();
          client
              .signals(MatchRule.signal(null, null, null, "NameOwnerChanged"), Overflow.error(1))
              .doOnError(failure::complete)
              .onErrorComplete()
              .subscribe(new RequestsNothing());
          client.requestName("org.example.First");
          client.requestName("org.example.Second");
          return Await.result(failure).toString();
        });
  }

  private void prints(String quote, Callable<String> output) {
    outputByQuote.put(quote, output);
  }

  private void fails(String quote, ThrowingCallable mistake) {
    prints(
        quote,
        () -> {
          Throwable thrown = catchThrowable(mistake);
          if (thrown instanceof TestAbortedException missingTool) {
            throw missingTool;
          }
          return String.valueOf(thrown);
        });
  }

  /** Looks only at string literals, so that a comment cannot keep a text alive. */
  private void inSource(String quote, String file) {
    prints(
        quote,
        () ->
            Pattern.compile("\"[^\"\n]*\"")
                .matcher(Files.readString(Shared.projectRoot().resolve(file)))
                .results()
                .map(MatchResult::group)
                .collect(joining("\n")));
  }

  /** A private dbus-broker has no policy to break, so this reads the program's own strings. */
  private void inBroker(String quote) {
    prints(
        quote,
        () -> {
          Path file = Tools.requireFile(Path.of("/usr/bin/dbus-broker"), "dbus-broker");
          String program = Files.readString(file, ISO_8859_1);
          return Arrays.stream(program.split("\0"))
              .filter(text -> text.matches("[A-Z][a-z]+ [ -~]+"))
              .collect(joining("\n"));
        });
  }

  private void check(String quote) throws Exception {
    String pattern = Arrays.stream(quote.split("…")).map(Pattern::quote).collect(joining(".*"));
    assertThat(outputByQuote.get(quote).call()).containsPattern(pattern);
  }

  private static String page() throws IOException {
    return Files.readString(Shared.projectRoot().resolve("docs/troubleshooting.md"));
  }

  private static List<String> quotes() throws IOException {
    return page()
        .lines()
        .filter(line -> line.startsWith("| ") && !line.startsWith("| Text |"))
        .flatMap(row -> Arrays.stream(row.substring(2, row.indexOf(" | ")).split("(?<=`), ")))
        .map(quote -> quote.replace("`", ""))
        .toList();
  }

  private void deny(Bus bus, String what) throws IOException {
    Path file = daemon.folder().resolve("bus.conf");
    Files.writeString(
        file, Files.readString(file).replace("</policy>", "<deny " + what + "/></policy>"));
    bus.call(
        "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "ReloadConfig");
  }

  private String errorsWithout(String jar) {
    String classPath =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> !entry.contains(jar))
            .collect(joining(File.pathSeparator));
    return onPrivateBus(Command.java(List.of("-cp", classPath), CounterService.class));
  }

  private String errorsOnJdk25() throws IOException {
    Path jdks = Tools.requireFile(Path.of("/usr/lib/jvm"), "default-jdk");
    try (Stream<Path> installed = Files.list(jdks)) {
      Path java =
          installed
              .filter(jdk -> jdk.getFileName().toString().contains("-25-"))
              .map(jdk -> jdk.resolve("bin/java"))
              .filter(Files::isExecutable)
              .findFirst()
              .orElseGet(() -> abort("There is no JDK 25 in " + jdks));
      String classPath = System.getProperty("java.class.path");
      return onPrivateBus(
          Command.of(java.toString(), "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
              .arguments("-cp", classPath, CounterClient.class.getName()));
    }
  }

  private String onPrivateBus(Command program) {
    return program.env("DBUS_SESSION_BUS_ADDRESS", daemon.address()).run().errors();
  }

  /** Maven's only remote repository is an empty folder, so it uses no network. */
  private String mavenWithEmptyRepository() throws IOException {
    Path settings =
        Files.writeString(
            folder.resolve("settings.xml"),
            """
            <settings>
              <localRepository>%s</localRepository>
              <mirrors><mirror><id>empty</id><mirrorOf>*</mirrorOf><url>%s</url></mirror></mirrors>
            </settings>
            """
                .formatted(
                    folder.resolve("local"),
                    Files.createDirectory(folder.resolve("remote")).toUri()));
    String builds = Files.readString(Shared.projectRoot().resolve("docs/builds.md"));
    Matcher project = Pattern.compile("(?s)<project .*?</project>").matcher(builds);
    assertThat(project.find()).as("builds.md has a pom.xml").isTrue();
    Path pom = Files.writeString(folder.resolve("pom.xml"), project.group());
    return Command.of("mvn", "-B", "-f", pom.toString(), "validate")
        .arguments("-s", settings.toString(), "-gs", settings.toString())
        .env("JAVA_HOME", System.getProperty("java.home"))
        .env("MAVEN_OPTS", "-XX:+UseSerialGC -XX:TieredStopAtLevel=1")
        .run()
        .output();
  }
}
