package org.sdbus4j.smack;

/**
 * What one subject may do to one object.
 *
 * @param subject who acts
 * @param object what is acted on
 * @param access what is granted
 */
public record SmackRule(SmackLabel subject, SmackLabel object, SmackAccess access) {
  /** The rule as a line of {@code load2}. */
  @Override
  public String toString() {
    return subject + " " + object + " " + access;
  }
}
