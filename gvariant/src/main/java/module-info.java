/** Types, values, Java codecs, and the GVariant binary and text formats. */
module org.sdbus4j.gvariant {
  requires static transitive org.jspecify;

  exports org.sdbus4j.gvariant;
  exports org.sdbus4j.gvariant.internal to
      org.sdbus4j,
      org.sdbus4j.compat,
      org.sdbus4j.linux,
      org.sdbus4j.dbus1,
      org.sdbus4j.kdbus;
  exports org.sdbus4j.gvariant.internal.codec to
      org.sdbus4j;

  uses org.sdbus4j.gvariant.internal.DescriptorCalls;
}
