/** A bus inside the JVM. */
module org.sdbus4j.embedded {
  requires transitive org.sdbus4j;
  requires org.sdbus4j.kdbus;
  requires org.sdbus4j.linux;
  requires static org.junit.jupiter.api;

  exports org.sdbus4j.embedded;
  exports org.sdbus4j.embedded.junit;

  provides org.sdbus4j.spi.TransportProvider with
      org.sdbus4j.embedded.internal.EmbeddedProvider;
}
