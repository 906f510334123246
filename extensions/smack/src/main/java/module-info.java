/** Smack labels and rules, for authorising callers. */
module org.sdbus4j.smack {
  requires transitive org.sdbus4j;
  requires static org.junit.jupiter.api;

  exports org.sdbus4j.smack;
  exports org.sdbus4j.smack.junit;
}
