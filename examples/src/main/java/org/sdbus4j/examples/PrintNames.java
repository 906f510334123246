package org.sdbus4j.examples;

import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;

public class PrintNames {
  @BusInterface("org.freedesktop.DBus")
  interface DBus {
    List<String> listNames();
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultSystem()) {
      DBus dbus = bus.proxy(DBus.class, "org.freedesktop.DBus", "/org/freedesktop/DBus");
      dbus.listNames().forEach(System.out::println);
    }
  }
}
