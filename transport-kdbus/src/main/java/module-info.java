/** The kdbus transport, which is found as a service, and the making of buses and endpoints. */
module org.sdbus4j.kdbus {
  requires transitive org.sdbus4j;
  requires org.sdbus4j.linux;

  exports org.sdbus4j.kdbus;
  exports org.sdbus4j.kdbus.internal.abi to
      org.sdbus4j.embedded;
  exports org.sdbus4j.kdbus.internal.connection to
      org.sdbus4j.embedded;
  exports org.sdbus4j.kdbus.internal.wire to
      org.sdbus4j.embedded;
  exports org.sdbus4j.kdbus.internal.device to
      org.sdbus4j.embedded;

  provides org.sdbus4j.spi.TransportProvider with
      org.sdbus4j.kdbus.internal.connection.KdbusProvider;
}
