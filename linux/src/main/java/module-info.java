/** The libc calls that the transports share. No other module binds native code. */
module org.sdbus4j.linux {
  requires transitive org.sdbus4j.gvariant;
  requires org.jnrproject.ffi;

  // jnr-ffi needs these, but as an automatic module it cannot say so.
  requires java.logging;
  requires jdk.unsupported;
  requires org.objectweb.asm.commons;
  requires org.objectweb.asm.util;

  exports org.sdbus4j.linux.internal to
      org.sdbus4j.dbus1,
      org.sdbus4j.kdbus,
      org.sdbus4j.embedded;

  // jnr-ffi implements the libc interface from a class loader of its own, in no named module.
  // Opened and not exported, it is still hidden from compilers.
  opens org.sdbus4j.linux.internal.libc;

  provides org.sdbus4j.gvariant.internal.DescriptorCalls with
      org.sdbus4j.linux.internal.LibcDescriptorCalls;
}
