/** The bus, its messages, slots, matches and signal streams. */
module org.sdbus4j {
  requires transitive org.sdbus4j.gvariant;
  requires transitive reactor.core;
  requires transitive org.reactivestreams;

  exports org.sdbus4j;
  exports org.sdbus4j.spi;

  uses org.sdbus4j.spi.TransportProvider;
}
