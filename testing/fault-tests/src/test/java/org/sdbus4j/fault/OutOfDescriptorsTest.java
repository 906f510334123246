package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.assertFails;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/** A process at its limit of open files loses single messages, and keeps its bus. */
class OutOfDescriptorsTest {
  private static final int AT_ONCE = 16;
  private static final Pattern LIBRARY =
      Pattern.compile("/(gvariant|sdbus-api|linux|transport-dbus1)/");
  private static final String LIMITED = "ulimit -n 256 && exec \"$@\"";

  /** Keeps the descriptors that it gets, until a call brings none. */
  public static final class Hoarder {
    private static final List<UnixFd> KEPT = new ArrayList<>();

    private Hoarder() {}

    public static void main(String[] arguments) throws IOException, ClassNotFoundException {
      loadClasses();
      try (Bus bus = Bus.connect(arguments[0])) {
        bus.addObject(PATH, Hoarder::take).setFloating(true);
        System.out.println(bus.uniqueName());
        System.in.readAllBytes();
      }
    }

    private static boolean take(IncomingCall call) {
      ValueReader reader = call.message().reader();
      if (!reader.hasNext()) {
        KEPT.forEach(UnixFd::close);
        KEPT.clear();
      }
      while (reader.hasNext()) {
        KEPT.add(reader.readUnixFd());
      }
      call.reply("i", KEPT.size());
      return true;
    }
  }

  /** Queues descriptors behind a full socket until it is refused. */
  public static final class Sender {
    private Sender() {}

    public static void main(String[] arguments) throws IOException, ClassNotFoundException {
      loadClasses();
      try (Bus bus = Bus.builder().address(arguments[0]).writeQueueLimit(1 << 30).connect();
          UnixFd.Pipe pipe = UnixFd.pipe()) {
        System.out.println("connected");
        System.in.read();
        bus.emitSignal(PATH, INTERFACE, "Filler", "ay", new byte[20 << 20]);
        Object[] copies = Collections.nCopies(AT_ONCE, pipe.sink()).toArray();
        try {
          while (true) {
            bus.emitSignal(PATH, INTERFACE, "Gift", "h".repeat(AT_ONCE), copies);
          }
        } catch (BusException e) {
          System.out.println(Errno.name(e.errno()));
        }
        System.in.read();
        bus.flush();
        System.out.println(bus.nameOwner(bus.uniqueName()).isPresent());
      }
    }
  }

  /** Listens with no descriptor to spare, until its log is used, which then throws. */
  public static final class Server {
    private static final Logger LOG = Logger.getLogger("org.sdbus4j");

    private Server() {}

    public static void main(String[] arguments) throws IOException, ClassNotFoundException {
      loadClasses();
      List<UnixFd> hoard = new CopyOnWriteArrayList<>();
      LOG.setFilter(
          entry -> {
            if (!hoard.isEmpty()) {
              System.out.println(entry.getMessage());
            }
            hoard.forEach(UnixFd::close);
            throw new AssertionError("The log is broken");
          });
      try (BusServer server = BusServer.listen(arguments[0], Steps::serveEcho);
          UnixFd.Pipe pipe = UnixFd.pipe()) {
        try {
          while (true) {
            hoard.add(pipe.sink().duplicate());
          }
        } catch (UncheckedIOException full) {
          System.out.println(server.address());
        }
        System.in.readAllBytes();
      }
    }
  }

  /** Does for class folders what an open jar does: loading a class then takes no descriptor. */
  private static void loadClasses() throws IOException, ClassNotFoundException {
    for (String entry : System.getProperty("java.class.path").split(":", -1)) {
      Path folder = Path.of(entry);
      if (!LIBRARY.matcher(entry).find() || !Files.isDirectory(folder)) {
        continue;
      }
      try (Stream<Path> files = Files.walk(folder.resolve("org"))) {
        for (Path file : files.toList()) {
          String name = folder.relativize(file).toString();
          if (name.endsWith(".class")) {
            String type = name.substring(0, name.lastIndexOf('.')).replace('/', '.');
            Class.forName(type, false, OutOfDescriptorsTest.class.getClassLoader());
          }
        }
      }
    }
    System.getLogger("org.sdbus4j").log(System.Logger.Level.INFO, "The log is set up");
  }

  private static Child start(Class<?> main, String address) {
    return Command.java(main, address).under("sh", "-c", LIMITED, "sh").start();
  }

  private static int give(Bus client, String service, UnixFd descriptor, int count) {
    List<UnixFd> copies = new ArrayList<>();
    try {
      for (int i = 0; i < count; i++) {
        copies.add(descriptor.duplicate());
      }
      return client
          .call(service, PATH, INTERFACE, "Take", "h".repeat(count), copies.toArray())
          .reader()
          .readInt();
    } finally {
      copies.forEach(UnixFd::close);
    }
  }

  @Test
  void callWhoseDescriptorsDoNotFitGetsAnError() throws IOException {
    try (PrivateBus daemon = PrivateBus.start();
        Child hoarder = start(Hoarder.class, daemon.address());
        Bus client = Bus.connect(daemon.address());
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      String service = hoarder.readLine();
      assertFails(
          Errno.ENOBUFS,
          "ulimit -n",
          () -> {
            for (int i = 0; i < 256; i++) {
              give(client, service, pipe.sink(), AT_ONCE);
            }
          });
      assertThat(give(client, service, pipe.sink(), 0)).isZero();
      assertThat(give(client, service, pipe.sink(), AT_ONCE)).isEqualTo(AT_ONCE);
    }
  }

  @Test
  void serverAcceptsAgainThoughItsLogThrew(@TempDir Path folder) {
    try (Child server = start(Server.class, "unix:path=" + folder.resolve("s"));
        Bus client = Bus.builder().address(server.readLine()).busClient(false).connect()) {
      assertThat(server.readLine()).contains("cannot accept");
      assertThat(client.call(null, PATH, INTERFACE, "Echo", "i", 7).reader().readInt())
          .isEqualTo(7);
    }
  }

  @Test
  void messageWhoseDescriptorsCannotBeQueuedIsRefused() {
    try (PrivateBus daemon = PrivateBus.start();
        Child sender = start(Sender.class, daemon.address())) {
      sender.readLine();
      daemon.process().stop();
      sender.writeLine("");
      String refusal = sender.readLine();
      daemon.process().resume();
      sender.writeLine("");
      assertThat(refusal).isEqualTo("EMFILE");
      assertThat(sender.readLine()).isEqualTo("true");
    }
  }
}
