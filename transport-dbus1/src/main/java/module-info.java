/** The classic D-Bus transport. It is found as a service and has no API of its own. */
module org.sdbus4j.dbus1 {
  requires org.sdbus4j;
  requires org.sdbus4j.linux;
  requires org.jnrproject.unixsocket;

  // jnr-unixsocket needs these, but as an automatic module it cannot say so.
  requires java.logging;
  requires jdk.unsupported;
  requires org.objectweb.asm.commons;
  requires org.objectweb.asm.util;

  provides org.sdbus4j.internal.support.CaptureFormat with
      org.sdbus4j.dbus1.internal.wire.Dbus1CaptureFormat;
  provides org.sdbus4j.spi.TransportProvider with
      org.sdbus4j.dbus1.internal.connection.Dbus1Provider;
}
