package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/**
 * Each library in a user's named module, which is compiled and run on the module path.
 *
 * <p>A program sees only the modules that it names and those that they require, so that no other
 * module makes up for a gap in a descriptor.
 */
class ModulePathTest {
  private static final String LIBRARIES =
      ".*/(com/github/jnr|org/ow2/asm|reactor-core|reactive-streams|jspecify|dbus-java-core|slf4j-api)/.*";
  private static final String ECHO =
      """
      @BusInterface("org.example.Echo")
      public interface Echo { String echo(String text); }
      """;

  @TempDir Path folder;

  @Test
  void coreGvariantLinuxAndDbus1CarryRecordsAndDescriptors() throws IOException {
    String types =
        """
        public record Point(int x, String name) {}
        @BusInterface("org.example.Store")
        public interface Store { Point open(Point point, UnixFd file); }
        """;
    String body =
        """
        try (Bus service = Bus.connect(address); Bus client = Bus.connect(address);
            UnixFd input = UnixFd.adopt(0)) {
          service.export("/a", Store.class,
              (point, file) -> new Point(point.x() + 1, point.name() + file.isOpen()));
          Store store = client.proxy(Store.class, service.uniqueName(), "/a");
          System.out.println(Variant.of("(is)", store.open(new Point(1, "open "), input)));
        }
        """;
    assertThat(runOnDaemon("org.sdbus4j", types, body)).isEqualTo("(2, 'open true')");
  }

  @Test
  void trackSeesAPeerLeave() throws IOException {
    String body =
        """
        var empty = new java.util.concurrent.CompletableFuture<Integer>();
        try (Bus bus = Bus.connect(address);
            var track = org.sdbus4j.track.Track.create(bus, t -> empty.complete(t.count()))) {
          try (Bus peer = Bus.connect(address)) {
            track.addName(peer.uniqueName());
            System.out.print(track.count());
          }
          System.out.println(" then " + empty.get());
        }
        """;
    assertThat(runOnDaemon("org.sdbus4j.track", "", body)).isEqualTo("1 then 0");
  }

  @Test
  void compatServesAndCallsAnInterfaceOfDbusJava() throws IOException {
    String types =
        """
        @org.freedesktop.dbus.annotations.DBusInterfaceName("org.example.Counter")
        public interface Counter extends org.freedesktop.dbus.interfaces.DBusInterface {
          org.freedesktop.dbus.types.UInt32 count(String text);
        }
        public static class Service implements Counter {
          public String getObjectPath() { return "/a"; }
          public org.freedesktop.dbus.types.UInt32 count(String text) {
            return new org.freedesktop.dbus.types.UInt32(text.length());
          }
        }
        """;
    String body =
        """
        try (Bus service = Bus.connect(address); Bus client = Bus.connect(address)) {
          service.export("/a", Counter.class, new Service());
          System.out.println(client.proxy(Counter.class, service.uniqueName(), "/a").count("four"));
        }
        """;
    assertThat(runOnDaemon("org.sdbus4j.compat", types, body)).isEqualTo("4");
  }

  @Test
  void kdbusCarriesACallOnTheEmbeddedBus() throws IOException {
    String body =
        """
        try (var bus = org.sdbus4j.embedded.EmbeddedBus.start();
            Bus service = Bus.connect(bus.address()); Bus client = Bus.connect(bus.address())) {
          service.export("/a", Echo.class, text -> text + "!");
          System.out.println(client.proxy(Echo.class, service.uniqueName(), "/a").echo("hi"));
        }
        """;
    assertThat(run("org.sdbus4j.embedded", List.of(), ECHO, body, "")).isEqualTo("hi!");
  }

  @Test
  void kdbusAloneLooksForTheKernelsDevice() throws IOException {
    String body =
        """
        try {
          Bus.connect(address).close();
        } catch (BusException e) {
          System.out.println(e.errno() == Errno.ENOENT ? "no device" : e);
        }
        """;
    assertThat(run("org.sdbus4j.kdbus", List.of(), "", body, "kernel:path=" + folder + "/bus"))
        .isEqualTo("no device");
  }

  @Test
  void smackGuardsAnObject() throws IOException {
    String body =
        """
        var guard = org.sdbus4j.smack.SmackGuard.of(
            org.sdbus4j.smack.SmackRules.parse("App Echo w"),
            org.sdbus4j.smack.SmackLabel.of("Echo"), org.sdbus4j.smack.SmackAccess.WRITE);
        try (Bus service = Bus.connect(address); Bus client = Bus.connect(address)) {
          service.export("/a", Echo.class, text -> text + "!", guard);
          System.out.println(client.proxy(Echo.class, service.uniqueName(), "/a").echo("hi"));
        }
        """;
    try (EmbeddedBus bus = EmbeddedBus.builder().labelClassicClients(client -> "App").start()) {
      assertThat(
              run(
                  "org.sdbus4j.smack",
                  List.of("org.sdbus4j.dbus1"),
                  ECHO,
                  body,
                  bus.classicAddress()))
          .isEqualTo("hi!");
    }
  }

  @Test
  void daemonReturnsOnSigterm() throws IOException {
    String body =
        """
        String pid = Long.toString(ProcessHandle.current().pid());
        org.sdbus4j.daemon.Daemon.builder()
            .bus(Bus.builder().address(address))
            .name("org.example.Echo")
            .reconnect(true)
            .setUp(bus -> new ProcessBuilder("sh", "-c", "kill $0", pid).start().waitFor())
            .build()
            .run();
        System.out.println("returned");
        """;
    assertThat(runOnDaemon("org.sdbus4j.daemon", "", body)).isEqualTo("returned");
  }

  private String runOnDaemon(String module, String types, String body) throws IOException {
    try (PrivateBus bus = PrivateBus.start()) {
      return run(module, List.of("org.sdbus4j.dbus1"), types, body, bus.address());
    }
  }

  /** The output of a program whose module requires just {@code module}. */
  private String run(
      String module, List<String> transports, String types, String body, String address)
      throws IOException {
    Path descriptor =
        Files.writeString(
            folder.resolve("module-info.java"),
            "module app { requires " + module + "; exports app; }");
    Path source =
        Files.writeString(
            folder.resolve("Main.java"),
            """
            package app;
            import org.sdbus4j.*;
            import org.sdbus4j.gvariant.*;
            public class Main {
              %s
              public static void main(String[] arguments) throws Exception {
                String address = arguments[0];
                %s
              }
            }
            """
                .formatted(types, body));
    String classes = folder.resolve("classes").toString();
    String path = modulePath();
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String[] flags = {"-p", path, "-d", classes, descriptor.toString(), source.toString()};
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, errors, errors, flags))
        .as("%s", errors)
        .isZero();
    List<String> visible = new ArrayList<>(transports);
    visible.add("app");
    return Command.of(Path.of(System.getProperty("java.home"), "bin", "java").toString())
        .arguments("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
        .arguments("-p", classes + File.pathSeparator + path)
        .arguments("--limit-modules", String.join(",", visible), "-m", "app/app.Main", address)
        .output();
  }

  private static String modulePath() {
    return String.join(
        File.pathSeparator,
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> entry.matches(LIBRARIES) || isOurs(Path.of(entry)))
            .toList());
  }

  private static boolean isOurs(Path entry) {
    return (Files.exists(entry.resolve("module-info.class"))
            || entry.getFileName().toString().startsWith("sdbus4j-"))
        && ModuleFinder.of(entry).findAll().stream()
            .anyMatch(found -> !found.descriptor().isAutomatic());
  }
}
