package org.sdbus4j;

/** The four kinds of message, in the order of their wire codes, 1 to 4. */
public enum MessageType {
  /** A request to an object. */
  METHOD_CALL,
  /** The result of a call. */
  METHOD_RETURN,
  /** The failure of a call. */
  ERROR,
  /** An event, broadcast or sent to one peer. */
  SIGNAL
}
