/** A bus inside the JVM. */
module org.sdbus4j.embedded {
  requires transitive org.sdbus4j;
  requires org.sdbus4j.kdbus;
  requires org.sdbus4j.linux;

  exports org.sdbus4j.embedded;

  provides org.sdbus4j.spi.TransportProvider with
      org.sdbus4j.embedded.internal.EmbeddedProvider;
}
