/** Peer tracking. */
module org.sdbus4j.track {
  requires transitive org.sdbus4j;

  exports org.sdbus4j.track;
}
