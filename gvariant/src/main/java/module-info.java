/** Types, values, Java codecs, and the GVariant binary and text formats. */
module org.sdbus4j.gvariant {
  requires static transitive org.jspecify;

  exports org.sdbus4j.gvariant;
}
