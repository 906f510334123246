/** The bus, its messages, slots, matches and signal streams. */
module org.sdbus4j {
  requires transitive org.sdbus4j.gvariant;
  requires transitive reactor.core;
  requires transitive org.reactivestreams;

  exports org.sdbus4j;
  exports org.sdbus4j.spi;
  exports org.sdbus4j.internal.message to
      org.sdbus4j.embedded,
      org.sdbus4j.kdbus;
  exports org.sdbus4j.internal.match to
      org.sdbus4j.kdbus;
  exports org.sdbus4j.internal.address to
      org.sdbus4j.embedded,
      org.sdbus4j.dbus1;
  exports org.sdbus4j.internal.connection to
      org.sdbus4j.dbus1;

  uses org.sdbus4j.spi.TransportProvider;
}
