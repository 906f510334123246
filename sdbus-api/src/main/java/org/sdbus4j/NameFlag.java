package org.sdbus4j;

/** Flags for {@link Bus#requestName}. */
public enum NameFlag {
  /** Lets a later request take the name away. */
  ALLOW_REPLACEMENT,
  /** Takes the name from an owner that allows it. */
  REPLACE_EXISTING,
  /** Queues for the name if another connection owns it, now or later. */
  QUEUE
}
