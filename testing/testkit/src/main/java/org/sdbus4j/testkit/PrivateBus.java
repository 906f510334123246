package org.sdbus4j.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;

/**
 * A real dbus-daemon or dbus-broker that lets everyone do everything.
 *
 * <p>Its socket, configuration and services are in a temporary folder of its own. It reads none of
 * the machine's configuration and needs neither systemd nor root.
 */
public final class PrivateBus implements RunningBus {
  /** The choices for a bus; by default a dbus-daemon on a path, with generous limits. */
  public static final class Builder {
    private final Map<String, Long> limits = new TreeMap<>();
    private boolean broker;
    private boolean abstractSocket;
    private @Nullable List<String> proxyOptions;

    private Builder() {}

    /** Runs dbus-broker instead of dbus-daemon. */
    public Builder broker() {
      broker = true;
      return this;
    }

    /** Listens in the abstract namespace instead of on a path. */
    public Builder abstractSocket() {
      abstractSocket = true;
      return this;
    }

    /**
     * Puts xdg-dbus-proxy, with these options, between the bus and the connections under test.
     * Other programs stay outside the sandbox.
     */
    public Builder sandbox(String... options) {
      proxyOptions = List.of(options);
      return this;
    }

    /** Allows a connection 512 match rules and 128 pending calls, as a system bus does. */
    public Builder systemLimits() {
      return limit("max_match_rules_per_connection", 512).limit("max_replies_per_connection", 128);
    }

    /** Sets a {@code <limit>} of dbus-daemon. dbus-broker counts per user and has none of them. */
    public Builder limit(String name, long value) {
      limits.put(name, value);
      return this;
    }

    /** Starts the bus, and returns once it accepts connections. */
    public PrivateBus start() {
      if (broker && !limits.isEmpty()) {
        throw new IllegalStateException("dbus-broker has no limits per connection: " + limits);
      }
      return new PrivateBus(this);
    }
  }

  private static final String APP_NAMES = "org.sdbus4j.app";
  static final String OWN_APP_NAMES = "--own=" + APP_NAMES + ".*";

  private final boolean broker;
  private final Path program;
  private final Path folder;
  private final String socket;
  private final String address;
  private final Map<String, Long> limits = new TreeMap<>();
  private final List<String> services = new ArrayList<>();
  private final @Nullable List<String> proxyOptions;
  private Child process;
  private @Nullable Child proxy;

  private PrivateBus(Builder options) {
    broker = options.broker;
    proxyOptions = options.proxyOptions;
    program = Tools.require(broker ? "dbus-broker" : "dbus-daemon");
    for (String name : List.of("match_rules", "replies", "names")) {
      limits.put("max_" + name + "_per_connection", 50_000L);
    }
    limits.put("max_completed_connections", 50_000L);
    limits.put("max_connections_per_user", 50_000L);
    limits.put("max_incomplete_connections", 10_000L);
    limits.put("max_message_size", 1L << 27);
    limits.put("max_incoming_bytes", 1L << 29);
    limits.put("max_outgoing_bytes", 1L << 29);
    limits.putAll(options.limits);
    try {
      // Not java.io.tmpdir: a socket's path must be short, and this one needs no escaping.
      Path parent = Path.of(System.getProperty("sdbus4j.test.sockets", "/tmp"));
      folder = Files.createTempDirectory(parent, "sdbus4j-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Path path = folder.resolve("bus");
    socket = (options.abstractSocket ? "@" : "") + path;
    address = (options.abstractSocket ? "unix:abstract=" : "unix:path=") + path;
    try {
      process = launch();
    } catch (RuntimeException | AssertionError e) {
      deleteFolder();
      throw e;
    }
  }

  /** Starts a dbus-daemon with the default choices. */
  public static PrivateBus start() {
    return builder().start();
  }

  /** Begins to choose a bus. */
  public static Builder builder() {
    return new Builder();
  }

  @Override
  public String address() {
    return proxyOptions == null ? address : "unix:path=" + folder.resolve("proxy");
  }

  @Override
  public String classicAddress() {
    return address;
  }

  @Override
  public String javaAddress() {
    return isFiltered() ? address : address();
  }

  /**
   * Behind a filter, peers can talk only to the owners of certain names. So if the sandbox may own
   * {@code org.sdbus4j.app.*}, each connection takes such a name, as a Flatpak app takes its ID.
   */
  @Override
  public void introduce(Bus bus) {
    if (proxyOptions != null && proxyOptions.contains(OWN_APP_NAMES)) {
      String name = APP_NAMES + bus.uniqueName().replace(":", ".c").replace("1.", "1_");
      bus.requestName(name);
      // One more round trip, by which the proxy has read the news for the other connections.
      bus.nameOwner(name);
    }
  }

  private boolean isFiltered() {
    return proxyOptions != null && proxyOptions.contains("--filter");
  }

  /** The bus's folder. A path socket in it is named {@code bus}, as in {@code XDG_RUNTIME_DIR}. */
  public Path folder() {
    return folder;
  }

  /** The daemon, broker or proxy that {@link #address} leads to, to stop and resume. */
  public Child process() {
    return proxy == null ? process : proxy;
  }

  @Override
  public void addService(String name, Command command) {
    StringBuilder script = new StringBuilder("exec env");
    command.environment().forEach((key, value) -> script.append(quoted(key + "=" + value)));
    command.words().forEach(word -> script.append(quoted(word)));
    try {
      Path starter = Files.writeString(folder.resolve(name), script + "\n");
      Files.writeString(
          Files.createDirectories(serviceFolder()).resolve(name + ".service"),
          "[D-BUS Service]\nName=" + name + "\nExec=/bin/sh " + starter + "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    services.add(name);
    restart();
  }

  @Override
  public void admitOtherUsers() {
    try {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx--x--x"));
      Files.setPosixFilePermissions(
          folder.resolve("bus"), PosixFilePermissions.fromString("rw-rw-rw-"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void kill() {
    if (proxy != null) {
      proxy.kill();
    }
    process.kill();
  }

  @Override
  public void restart() {
    kill();
    process = launch();
  }

  @Override
  public void close() {
    kill();
    deleteFolder();
  }

  private Child launch() {
    try {
      Files.deleteIfExists(folder.resolve("bus"));
      Files.deleteIfExists(folder.resolve("proxy"));
      Child child = (broker ? brokerCommand() : daemonCommand()).start();
      // Either one prints a line once it listens.
      child.readLine();
      if (proxyOptions != null) {
        try {
          launchProxy(proxyOptions);
        } catch (RuntimeException | AssertionError e) {
          child.kill();
          throw e;
        }
      }
      return child;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void launchProxy(List<String> options) {
    Path path = folder.resolve("proxy");
    proxy =
        Command.of(Tools.require("xdg-dbus-proxy").toString(), address, path.toString())
            .arguments(options.toArray(String[]::new))
            .start();
    Await.until("the proxy listens", () -> listens(path));
  }

  private static boolean listens(Path socket) {
    try {
      SocketChannel.open(UnixDomainSocketAddress.of(socket)).close();
      return true;
    } catch (IOException notYet) {
      return false;
    }
  }

  private Command brokerCommand() {
    return Command.of(CProgram.compiled("broker-controller").toString())
        .arguments(program.toString(), socket, folder.toString())
        .arguments(services.toArray(String[]::new))
        .env("DBUS_STARTER_ADDRESS", address);
  }

  private Command daemonCommand() throws IOException {
    StringBuilder limitElements = new StringBuilder();
    limits.forEach(
        (name, value) -> limitElements.append("<limit name='" + name + "'>" + value + "</limit>"));
    // The folder's mode keeps other users from a path; nothing would from an abstract socket.
    String users = socket.startsWith("@") ? "" : "<allow user='*'/>";
    String config =
        """
        <busconfig>
          <listen>%s</listen>
          <auth>EXTERNAL</auth>
          <servicedir>%s</servicedir>
          <policy context="default">
            <allow send_destination="*" eavesdrop="true"/>
            <allow eavesdrop="true"/>
            <allow own="*"/>
            %s
          </policy>
          %s
        </busconfig>
        """
            .formatted(address, Files.createDirectories(serviceFolder()), users, limitElements);
    Path file = Files.writeString(folder.resolve("bus.conf"), config);
    return Command.of(program.toString(), "--config-file=" + file)
        .arguments("--nofork", "--nopidfile", "--nosyslog", "--print-address");
  }

  private Path serviceFolder() {
    return folder.resolve("services");
  }

  private static String quoted(String word) {
    return " '" + word.replace("'", "'\\''") + "'";
  }

  private void deleteFolder() {
    if (!Files.exists(folder)) {
      return;
    }
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
