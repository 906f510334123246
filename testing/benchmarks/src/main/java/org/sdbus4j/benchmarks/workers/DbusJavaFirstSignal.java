package org.sdbus4j.benchmarks.workers;

import java.util.concurrent.CompletableFuture;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt32;

/** The shortest dbus-java program that gets a signal. */
public final class DbusJavaFirstSignal {
  /** The signal of the C service, and the method that causes it. */
  @DBusInterfaceName(Bench.NAME)
  public interface Remote extends DBusInterface {
    void Flood(UInt32 count);

    /** One signal of a flood. */
    class Tick extends DBusSignal {
      final String text;

      public Tick(String path, UInt32 index, String text) throws DBusException {
        super(path, index, text);
        this.text = text;
      }
    }
  }

  private DbusJavaFirstSignal() {}

  /** Takes an address. */
  public static void main(String[] args) throws Exception {
    try (DBusConnection connection = DBusConnectionBuilder.forAddress(args[0]).build()) {
      Remote remote = connection.getRemoteObject(Bench.NAME, Bench.PATH, Remote.class);
      CompletableFuture<String> first = new CompletableFuture<>();
      connection.addSigHandler(Remote.Tick.class, tick -> first.complete(tick.text));
      remote.Flood(new UInt32(1));
      System.out.println(first.join());
    }
  }
}
