/** The bus, its messages, slots, matches and signal streams. */
module org.sdbus4j {
  requires transitive org.sdbus4j.gvariant;
  requires transitive reactor.core;
  requires transitive org.reactivestreams;
  requires jdk.net;

  exports org.sdbus4j;
  exports org.sdbus4j.spi;
  exports org.sdbus4j.internal.support to
      org.sdbus4j.compat,
      org.sdbus4j.dbus1,
      org.sdbus4j.embedded,
      org.sdbus4j.kdbus,
      org.sdbus4j.track;
  exports org.sdbus4j.internal.typed to
      org.sdbus4j.compat;

  uses org.sdbus4j.internal.typed.BusTypeReader;
  uses org.sdbus4j.spi.TransportProvider;
}
