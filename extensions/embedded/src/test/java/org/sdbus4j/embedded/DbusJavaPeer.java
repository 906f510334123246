package org.sdbus4j.embedded;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.DBusMemberName;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.constants.Endian;

/** A big-endian dbus-java program. It prints the reply to one call, and serves until input ends. */
public final class DbusJavaPeer {
  static final String NAME = "org.example.DbusJava";

  /** The one method, on both sides. */
  @DBusInterfaceName(WithClassicSocket.NAME)
  public interface Echo extends DBusInterface {
    @DBusMemberName("Echo")
    List<Integer> echo(List<Integer> numbers);
  }

  /** Answers in reverse, which shows that it has understood the call. */
  public static final class Reverser implements Echo {
    @Override
    public List<Integer> echo(List<Integer> numbers) {
      List<Integer> reversed = new ArrayList<>(numbers);
      Collections.reverse(reversed);
      return reversed;
    }

    @Override
    public String getObjectPath() {
      return WithClassicSocket.PATH;
    }
  }

  private DbusJavaPeer() {}

  public static void main(String[] args) throws DBusException, IOException {
    DBusConnectionBuilder builder = DBusConnectionBuilder.forAddress(args[0]);
    builder.transportConfig().withEndianess(Endian.BIG);
    try (DBusConnection bus = builder.build()) {
      bus.exportObject(new Reverser());
      bus.requestBusName(NAME);
      Echo echo = bus.getRemoteObject(WithClassicSocket.NAME, WithClassicSocket.PATH, Echo.class);
      System.out.println(echo.echo(List.of(1, 258)));
      System.in.readAllBytes();
    }
  }
}
