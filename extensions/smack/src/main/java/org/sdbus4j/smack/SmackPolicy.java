package org.sdbus4j.smack;

/**
 * Decides Smack requests: {@link Smackfs} asks the kernel, and {@link SmackRules} works without it.
 */
@FunctionalInterface
public interface SmackPolicy {
  /** Whether the subject has all of that access to the object. */
  boolean allows(SmackLabel subject, SmackLabel object, SmackAccess access);
}
