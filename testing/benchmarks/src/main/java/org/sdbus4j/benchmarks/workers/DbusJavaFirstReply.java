package org.sdbus4j.benchmarks.workers;

import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.interfaces.DBusInterface;

/** The shortest dbus-java program that gets a reply. */
public final class DbusJavaFirstReply {
  /** One method of the C service. */
  @DBusInterfaceName(Bench.NAME)
  public interface Remote extends DBusInterface {
    String Echo(String text);
  }

  private DbusJavaFirstReply() {}

  /** Takes an address. */
  public static void main(String[] args) throws Exception {
    try (DBusConnection connection = DBusConnectionBuilder.forAddress(args[0]).build()) {
      System.out.println(
          connection.getRemoteObject(Bench.NAME, Bench.PATH, Remote.class).Echo("ready"));
    }
  }
}
