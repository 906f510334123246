package org.sdbus4j.internal.message;

import java.util.LinkedHashMap;
import java.util.Map;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;

/** The interfaces that the specification gives every object, and the dictionaries they carry. */
public final class StandardInterfaces {
  public static final String PEER = "org.freedesktop.DBus.Peer";
  public static final String INTROSPECTABLE = "org.freedesktop.DBus.Introspectable";
  public static final String PROPERTIES = "org.freedesktop.DBus.Properties";
  public static final String OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager";

  private StandardInterfaces() {}

  public static boolean contains(String name) {
    return switch (name) {
      case PEER, INTROSPECTABLE, PROPERTIES, OBJECT_MANAGER -> true;
      default -> false;
    };
  }

  /** Reads an {@code a{sv}}. */
  public static Map<String, Variant> readProperties(ValueReader reader) {
    Map<String, Variant> properties = new LinkedHashMap<>();
    reader.enterArray();
    while (reader.hasNext()) {
      reader.enterEntry();
      properties.put(reader.readString(), reader.readVariant());
      reader.exitContainer();
    }
    reader.exitContainer();
    return properties;
  }
}
