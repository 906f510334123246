package org.sdbus4j.benchmarks.workers;

import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.interfaces.DBusInterface;

/** The shortest dbus-java program that gets a reply, and then makes more calls. */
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
      Remote remote = connection.getRemoteObject(Bench.NAME, Bench.PATH, Remote.class);
      System.out.println(remote.Echo("ready"));
      FirstCalls.serve(remote::Echo);
    }
  }
}
