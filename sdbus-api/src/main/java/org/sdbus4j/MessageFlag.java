package org.sdbus4j;

/** Flags of a method call, for the bus and for the receiver. */
public enum MessageFlag {
  /** The caller wants no reply. Compare {@code sd_bus_message_set_expect_reply}. */
  NO_REPLY(1),
  /** The bus must not start the service. Compare {@code sd_bus_message_set_auto_start}. */
  NO_AUTO_START(2),
  /**
   * The caller can wait while the user is asked for a password. Compare {@code
   * sd_bus_message_set_allow_interactive_authorization}.
   */
  ALLOW_INTERACTIVE_AUTHORIZATION(4);

  private final int bit;

  MessageFlag(int bit) {
    this.bit = bit;
  }

  /** This flag's bit in the flags byte of a message header. */
  public int bit() {
    return bit;
  }
}
