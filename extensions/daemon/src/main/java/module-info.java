/** What a system daemon needs: its life cycle, polkit, and the systemd unit of a caller. */
module org.sdbus4j.daemon {
  requires transitive org.sdbus4j;
  requires jdk.unsupported;

  exports org.sdbus4j.daemon;
}
