/** Interfaces written for dbus-java, on a {@code Bus}. */
module org.sdbus4j.compat {
  requires transitive org.sdbus4j;
  requires transitive org.freedesktop.dbus;

  exports org.sdbus4j.compat;

  uses org.sdbus4j.gvariant.internal.DescriptorCalls;

  provides org.sdbus4j.internal.typed.BusTypeReader with
      org.sdbus4j.compat.internal.DbusJavaType.Provider;
}
