package org.sdbus4j.internal.support;

/** A transport that can tell that its peer has closed, even while messages from it are unread. */
public interface HangUpProbe {
  /** Any thread, until the transport is closed. It does not block, and says false if unsure. */
  boolean peerHasHungUp();
}
