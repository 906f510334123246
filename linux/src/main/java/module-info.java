/** The libc calls that the transports share. No other module binds native code. */
module org.sdbus4j.linux {
  requires transitive org.sdbus4j.gvariant;
  requires jffi;

  // jffi needs this, but as an automatic module it cannot say so.
  requires java.logging;

  exports org.sdbus4j.linux.internal to
      org.sdbus4j.dbus1,
      org.sdbus4j.kdbus,
      org.sdbus4j.embedded;

  provides org.sdbus4j.gvariant.internal.DescriptorCalls with
      org.sdbus4j.linux.internal.LibcDescriptorCalls;
}
