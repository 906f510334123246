package org.example.modules;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt32;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.Guard;
import org.sdbus4j.Signal;
import org.sdbus4j.compat.DbusJava;
import org.sdbus4j.daemon.Daemon;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.track.Track;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** Runs the use that its argument names, and prints "ok" if all of it worked. */
public final class Uses {
  private static final Duration LIMIT = Duration.ofSeconds(20);

  @BusInterface("org.example.Door")
  public interface Door {
    record Knock(int times) {}

    int knock(int times);

    int firstByte(UnixFd source) throws IOException;

    @Signal
    Flux<Knock> knocked();
  }

  @DBusInterfaceName("org.example.Bell")
  public interface Bell extends DBusInterface {
    final class Rang extends DBusSignal {
      public Rang(String path, String tone) throws DBusException {
        super(path, tone);
      }
    }

    UInt32 ring(UInt32 times);
  }

  private static final class FrontDoor implements Door {
    private final Sinks.Many<Knock> knocks = Sinks.many().multicast().directBestEffort();

    @Override
    public int knock(int times) {
      knocks.tryEmitNext(new Knock(times));
      return times;
    }

    @Override
    public int firstByte(UnixFd source) throws IOException {
      try (source) {
        ByteBuffer first = ByteBuffer.allocate(1);
        source.channel().read(first);
        return first.get(0);
      }
    }

    @Override
    public Flux<Knock> knocked() {
      return knocks.asFlux();
    }
  }

  private Uses() {}

  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "bus" -> onBus(Bus.openUser(), Bus.openUser());
      case "no-native" -> {
        Bus bus = Bus.builder().userBus().passDescriptors(false).connect();
        require(bus.peerCredentials().uid().isPresent());
      }
      case "unix-server" -> direct(BusServer.builder(), "unix:dir=" + args[1], true);
      case "tcp" -> direct(BusServer.builder().anonymous(true), "tcp:host=127.0.0.1", false);
      case "embedded" -> {
        try (EmbeddedBus embedded = EmbeddedBus.start()) {
          onBus(Bus.connect(embedded.address()), Bus.connect(embedded.address()));
        }
      }
      case "embedded-socket" -> {
        try (EmbeddedBus embedded = EmbeddedBus.start()) {
          onBus(Bus.connect(embedded.address()), Bus.connect(embedded.classicAddress()));
        }
      }
      case "daemon" -> daemon();
      case "compat" -> Compat.run();
      default -> throw new IllegalArgumentException("No such use: " + args[0]);
    }
    System.out.println("ok");
    System.exit(0);
  }

  private static void onBus(Bus service, Bus client) throws IOException {
    service.export("/door", Door.class, new FrontDoor(), Guard.sameUserOrRoot());
    visit(client.proxy(Door.class, service.uniqueName(), "/door"), true);
    Track track = Track.create(service);
    track.addName(client.uniqueName());
    require(track.contains(client.uniqueName()));
  }

  private static void direct(BusServer.Builder builder, String address, boolean descriptors)
      throws IOException {
    try (BusServer server =
            builder.listen(address, peer -> peer.export("/door", Door.class, new FrontDoor()));
        Bus client =
            Bus.builder()
                .address(server.address())
                .busClient(false)
                .anonymous(!descriptors)
                .connect()) {
      visit(client.proxy(Door.class, null, "/door"), descriptors);
    }
  }

  private static void visit(Door door, boolean descriptors) throws IOException {
    var knock = door.knocked().next().timeout(LIMIT).toFuture();
    require(door.knock(3) == 3 && knock.join().times() == 3);
    if (descriptors) {
      try (UnixFd.Pipe pipe = UnixFd.pipe()) {
        pipe.sink().channel().write(ByteBuffer.wrap(new byte[] {42}));
        require(door.firstByte(pipe.source()) == 42);
      }
    }
  }

  /** Returns only if the daemon handles the SIGTERM that it sends to its own process. */
  private static void daemon() {
    String kill = "kill -TERM " + ProcessHandle.current().pid();
    Daemon.builder()
        .bus(Bus.builder().userBus())
        .name("org.example.Door")
        .setUp(
            bus -> {
              try {
                new ProcessBuilder("sh", "-c", kill).start();
              } catch (IOException e) {
                throw new IllegalStateException(e);
              }
            })
        .build()
        .run();
  }

  private static void require(boolean worked) {
    if (!worked) {
      throw new IllegalStateException("Wrong result");
    }
  }

  private static final class Compat implements Bell {
    @Override
    public UInt32 ring(UInt32 times) {
      return times;
    }

    @Override
    public String getObjectPath() {
      return "/bell";
    }

    static void run() throws DBusException {
      Bus service = Bus.openUser();
      Bus client = Bus.openUser();
      String name = service.uniqueName();
      service.export("/bell", Bell.class, new Compat());
      var rang =
          DbusJava.signals(client, Rang.class, name, "/bell").next().timeout(LIMIT).toFuture();
      require(client.proxy(Bell.class, name, "/bell").ring(new UInt32(2)).intValue() == 2);
      DbusJava.emitSignal(service, new Rang("/bell", "ding"));
      require(rang.join().getPath().equals("/bell"));
    }
  }
}
