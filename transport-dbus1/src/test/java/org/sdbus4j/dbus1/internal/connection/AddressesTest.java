package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.sdbus4j.dbus1.internal.connection.Dialler.assertFails;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/** Sockets of each kind, and each way to authenticate, against dbus-daemon. */
class AddressesTest {
  private static final String LOOPBACK = "tcp:host=127.0.0.1,port=0";
  private static final String EXTERNAL = "<auth>EXTERNAL</auth>";
  private static final String COOKIES = "<auth>DBUS_COOKIE_SHA1</auth>";
  private static final String ANONYMOUS = "<auth>ANONYMOUS</auth>";

  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "unix:path=/nonexistent,mode=1 | unknown key 'mode'",
        "unix:path=/nonexistent,guid=12 | 32 hex digits",
        "tcp:port=1 | needs host=",
        "tcp:host=127.0.0.1 | port= with a number",
        "tcp:host=127.0.0.1,port=65536 | from 1 to 65535",
        "tcp:host=127.0.0.1,port=0,family=ipx | ipv4 or ipv6",
        "nonce-tcp:host=127.0.0.1,port=1 | needs noncefile=",
        "unixexec:argv1=a | needs path=",
        "unixexec:path=true,argv2=a | without a gap",
        "unixexec:path=true,argv1=a%00 | without NUL",
        "unixexec:path=true,argv0=other | leave out argv0=",
        "x-machine-unix: | either machine= or pid=",
        "x-machine-unix:machine=a,pid=0 | either machine= or pid=",
        "x-machine-unix:machine=../a | host name",
        "x-machine-unix:pid=0 | pid= with a number"
      })
  void wrongKeysAreNamed(String address, String cause) {
    assertFails(at(address), Errno.EINVAL, cause);
  }

  @Test
  void entriesAreTriedInOrderAndEachFailureIsListed() {
    String broken = "odd:a=b;unixexec:path=" + folder + "/none;unix:path=" + folder + "/none";
    assertFails(at(broken), Errno.ENOENT, "knows 'odd:'", "Cannot run program", "connect: No such");
    try (PrivateBus bus = PrivateBus.start()) {
      assertThat(Dialler.id(broken + ";" + bus.address())).isEqualTo(Dialler.id(bus.address()));
    }
  }

  @Test
  void cookiesWorkOverTcpAndAfterExternalIsRefusedEvenInTurkish() throws IOException {
    try (Child daemon =
        daemon("<auth>DBUS_COOKIE_SHA1</auth>", LOOPBACK, "unix:path=" + folder + "/bus")) {
      List<String> addresses = Address.entries(daemon.readLine());
      String output =
          Command.java(
                  List.of("-Duser.language=tr", "-Duser.country=TR"),
                  Dialler.class,
                  "address",
                  addresses.get(0),
                  "address",
                  addresses.get(1))
              .env("HOME", folder.toString())
              .output();
      assertThat(output).matches("(\\p{XDigit}{32})\n\\1");
    }
  }

  @Test
  void tcpWorksWithEveryMixOfMechanismsThatHasCookies() throws IOException {
    List<Child> daemons = new ArrayList<>();
    try {
      Command client = Command.java(Dialler.class).env("HOME", folder.toString());
      List<String> ids = new ArrayList<>();
      for (String others : List.of("", EXTERNAL, ANONYMOUS, EXTERNAL + ANONYMOUS, "all")) {
        for (String listen : List.of(LOOPBACK, "nonce-" + LOOPBACK)) {
          Child daemon = daemon(others.equals("all") ? "" : COOKIES + others, listen);
          daemons.add(daemon);
          String address = daemon.readLine();
          ids.add(idByDbusSend(address));
          client = client.arguments("address", address);
        }
      }
      assertThat(client.output().lines()).containsExactlyElementsOf(ids);
    } finally {
      daemons.forEach(Child::close);
    }
  }

  @Test
  void tcpDaemonThatOffersOnlyExternalIsARefusalAndNoHangUp() throws IOException {
    try (Child daemon = daemon(EXTERNAL, LOOPBACK)) {
      assertFails(at(daemon.readLine()), Errno.EPERM, "REJECTED EXTERNAL");
    }
  }

  @Test
  void missingKeyringIsNamedEvenIfTheDaemonLetsInAnybody() throws IOException {
    try (Child daemon = daemon("<allow_anonymous/>", LOOPBACK)) {
      Command client =
          Command.java(Dialler.class, "address", daemon.readLine())
              .env("HOME", folder.resolve("elsewhere").toString());
      assertThat(client.output()).contains("errno 1:", ".dbus-keyrings", "anonymous(true)");
    }
  }

  @Test
  void fileThatIsNoNonceIsNotSent() throws IOException {
    try (BusServer server = BusServer.builder().anonymous(true).listen(LOOPBACK, peer -> {})) {
      Path file = folder.resolve("nonce");
      String address = "nonce-" + server.address() + ",noncefile=" + file;
      assertFails(at(address), Errno.ENOENT, "Cannot read the nonce file");
      Files.writeString(file, "a text of more than sixteen bytes");
      assertFails(at(address), Errno.EINVAL, "16 bytes");
    }
  }

  @Test
  void anonymousIsUsedOnlyWhenAskedFor() throws IOException {
    try (Child daemon = daemon("<auth>ANONYMOUS</auth><allow_anonymous/>", LOOPBACK)) {
      String address = daemon.readLine();
      assertFails(at(address), Errno.EPERM, "anonymous(true)");
      try (Bus bus = at(address).anonymous(true).connect()) {
        assertThat(Dialler.id(bus)).hasSize(32);
        assertThat(bus.passesDescriptors()).isFalse();
      }
      String bare = "tcp:host=127.0.0.1,port=" + Address.parse(address).get("port");
      assertFails(at(bare + ",guid=" + "0".repeat(32)).anonymous(true), Errno.EPERM, "guid is");
      assertFails(at(bare + ",family=ipv6"), Errno.EADDRNOTAVAIL, "no ipv6 address");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void watchBindWaitsForFoldersAndThenForTheSocket(boolean descriptors) throws IOException {
    String address = "unix:path=" + folder + "/a/b/bus";
    BusBuilder builder = at(address).passDescriptors(descriptors).busClient(false);
    assertFails(builder, Errno.ENOENT, "No such file");
    assertFails(
        builder.watchBind(true).connectTimeout(Duration.ofMillis(50)),
        Errno.ETIMEDOUT,
        "a server to listen");
    CompletableFuture<Bus> connected = new CompletableFuture<>();
    Thread waiter =
        new Thread(() -> connected.complete(builder.connectTimeout(Await.PATIENCE).connect()));
    waiter.start();
    Await.until("it waits", () -> waiter.getState() == Thread.State.TIMED_WAITING);
    Files.createDirectories(folder.resolve("a/b"));
    BusServer server = BusServer.listen(address, peer -> {});
    try (server;
        Bus bus = Await.result(connected)) {
      assertThat(bus.isOpen()).isTrue();
    }
  }

  @Test
  void busWithoutDescriptorsLoadsNoNativeCode() {
    try (PrivateBus bus = PrivateBus.start()) {
      assertThat(
              Command.java(List.of("-verbose:class"), Dialler.class, "plain", bus.address())
                  .output())
          .contains(Dialler.id(bus.address()), "socket.ChannelStream")
          .doesNotContain(" jnr.", " com.kenai.");
    }
  }

  @Test
  void abstractSocketIsReachedWithoutDescriptorsToo() {
    try (PrivateBus running = PrivateBus.builder().abstractSocket().start();
        Bus bus = at(running.address()).passDescriptors(false).connect()) {
      assertThat(bus.passesDescriptors()).isFalse();
      assertThat(Dialler.id(bus)).hasSize(32);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ro", "noexec"})
  void tempFolderThatCannotHoldNativeCodeCostsOnlyDescriptors(String mountOption) {
    assumeFalse(
        mountOption.equals("noexec") && Boolean.getBoolean("sdbus4j.test.emulated"),
        "QEMU runs code from a noexec folder too");
    try (PrivateBus bus = PrivateBus.start()) {
      Command client =
          Command.java(
                  List.of("-Djava.io.tmpdir=/run"),
                  Dialler.class,
                  "address",
                  bus.address(),
                  "descriptor",
                  bus.address(),
                  "address",
                  "unix:abstract=" + folder)
              .env("XDG_RUNTIME_DIR", "/run");
      // The native loader also tries the working folder.
      List<String> lines =
          Dialler.withOwnRunFolder("mount -o remount," + mountOption + " /run; cd /run", client)
              .output()
              .lines()
              .toList();
      assertThat(lines.get(0)).isEqualTo(Dialler.id(bus.address()));
      String reason = mountOption.equals("ro") ? "cannot be written" : "is mounted noexec";
      assertThat(lines.get(1)).contains("errno 95", "cannot pass file descriptors", reason);
      assertThat(lines.get(2)).contains("errno 95", "take only a path", reason);
    }
  }

  @Test
  void runtimeFolderHoldsNativeCodeWhenTheTempFolderIsNoexec() {
    try (PrivateBus bus = PrivateBus.builder().abstractSocket().start()) {
      Command client =
          Command.java(List.of("-Djava.io.tmpdir=/run"), Dialler.class, "address", bus.address())
              .env("XDG_RUNTIME_DIR", "/run/user");
      String mounts =
          "mkdir /run/user; mount -t tmpfs none /run/user; mount -o remount,noexec /run; cd /run";
      assertThat(Dialler.withOwnRunFolder(mounts, client).output())
          .isEqualTo(Dialler.id(bus.address()));
    }
  }

  @Test
  void jarThatLostItsServiceFilesIsToldTheFix() throws Exception {
    List<URL> entries = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(":", -1)) {
      entries.add(Path.of(entry).toUri().toURL());
    }
    try (var shaded =
        new URLClassLoader(entries.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()) {
          @Override
          public Enumeration<URL> findResources(String name) {
            return Collections.emptyEnumeration();
          }
        }) {
      var connect = shaded.loadClass(Bus.class.getName()).getMethod("connect", String.class);
      assertThatThrownBy(() -> connect.invoke(null, "unix:path=" + folder + "/none"))
          .cause()
          .hasMessageContainingAll("META-INF/services", "ServicesResourceTransformer");
    }
  }

  private static BusBuilder at(String address) {
    return Bus.builder().address(address);
  }

  private String idByDbusSend(String address) {
    String driver = "org.freedesktop.DBus";
    return Command.of("dbus-send", "--bus=" + address, "--print-reply=literal")
        .arguments("--dest=" + driver, "/", driver + ".GetId")
        .env("HOME", folder.toString())
        .output()
        .strip();
  }

  private Child daemon(String authentication, String... addresses) throws IOException {
    String config =
        """
        <busconfig><listen>%s</listen>%s
          <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/></policy>
        </busconfig>
        """
            .formatted(String.join("</listen><listen>", addresses), authentication);
    Path file = Files.writeString(folder.resolve("bus.conf"), config);
    return Command.of(
            "dbus-daemon", "--config-file=" + file, "--nofork", "--nosyslog", "--print-address")
        .env("HOME", folder.toString())
        .env("TMPDIR", folder.toString())
        .start();
  }
}
