package org.sdbus4j.benchmarks.workers;

import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.connections.impl.DirectConnection;
import org.freedesktop.dbus.connections.impl.DirectConnectionBuilder;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.CallbackHandler;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.Variant;

/** dbus-java as a contestant, on the JDK's sockets, which spare it the start-up of native code. */
public final class DbusJavaBus {
  /** The interface of the C service. */
  @DBusInterfaceName(Bench.NAME)
  public interface Remote extends DBusInterface {
    String Echo(String text);

    byte[] Blob(byte[] bytes);

    Map<DBusPath, Map<String, Map<String, Variant<?>>>> Objects();

    void Flood(UInt32 count);

    /** One signal of a flood. */
    class Tick extends DBusSignal {
      public Tick(String path, UInt32 index, String text) throws DBusException {
        super(path, index, text);
      }
    }
  }

  /** The part that Java serves too. */
  @DBusInterfaceName("org.example.Echo")
  public interface Echo extends DBusInterface {
    String Echo(String text);
  }

  /** The service of the direct connection. */
  public static final class EchoService implements Echo {
    @Override
    public String Echo(String text) {
      return text;
    }

    @Override
    public String getObjectPath() {
      return Bench.PATH;
    }
  }

  private DbusJavaBus() {}

  /** Takes a role and an address. */
  public static void main(String[] args) throws Exception {
    String address = args[1];
    switch (args[0]) {
      case "client" -> client(address);
      case "direct-client" -> direct(DirectConnectionBuilder.forAddress(address).build());
      case "direct-serve" -> {
        // One thread for calls is its fastest setting for a method this short.
        DirectConnection server =
            DirectConnectionBuilder.forAddress(address + ",listen=true")
                .receivingThreadConfig()
                .withMethodCallThreadCount(1)
                .connectionConfig()
                .build();
        server.exportObject(Bench.PATH, new EchoService());
        System.out.println("ready");
        server.listen();
        new CountDownLatch(1).await();
      }
      default -> throw new IllegalArgumentException("Unknown role " + args[0]);
    }
  }

  private static void client(String address) throws Exception {
    DBusConnection connection = connect(address);
    Remote remote = connection.getRemoteObject(Bench.NAME, Bench.PATH, Remote.class);
    byte[] blob = new byte[1 << 20];
    Tasks.serve(
        Map.of(
            "Echo", Tasks.median(() -> remote.Echo("hello")),
            "Threads", Tasks.onEightThreads(() -> remote.Echo("hello")),
            "Blob", Tasks.median(() -> remote.Blob(blob)),
            "Objects", Tasks.median(remote::Objects),
            "Flood", count -> flood(connection, remote, count),
            "Footprint", Tasks.footprint(() -> listening(address))));
  }

  private static DBusConnection connect(String address) throws DBusException {
    return DBusConnectionBuilder.forAddress(address).withShared(false).build();
  }

  private static DBusConnection listening(String address) throws DBusException {
    DBusConnection connection = connect(address);
    connection.addSigHandler(Remote.Tick.class, tick -> {});
    connection.getRemoteObject(Bench.NAME, Bench.PATH, Remote.class).Echo("hello");
    return connection;
  }

  private static String flood(DBusConnection connection, Remote remote, int count)
      throws Exception {
    CountDownLatch ticks = new CountDownLatch(count);
    AutoCloseable handler = connection.addSigHandler(Remote.Tick.class, tick -> ticks.countDown());
    long start = System.nanoTime();
    remote.Flood(new UInt32(count));
    ticks.await();
    handler.close();
    return Tasks.each(start, count);
  }

  private static void direct(DirectConnection connection) throws Exception {
    Echo remote = connection.getRemoteObject(Bench.PATH, Echo.class);
    Tasks.serve(
        Map.of(
            "Async",
            count -> {
              Pipeline pipeline = new Pipeline(count);
              CallbackHandler<String> handler = new Replies(pipeline);
              return pipeline.run(
                  () -> connection.callWithCallback(remote, "Echo", handler, "hello"));
            }));
  }

  private record Replies(Pipeline pipeline) implements CallbackHandler<String> {
    @Override
    public void handle(String reply) {
      pipeline.answered(reply, null);
    }

    @Override
    public void handleError(DBusExecutionException error) {
      pipeline.answered(null, error);
    }
  }
}
