package org.sdbus4j;

/** How {@link Bus#requestName} competes for a name. */
public enum NameFlag {
  /** Lets a later request take the name away. */
  ALLOW_REPLACEMENT,
  /** Takes the name from an owner that allows it. */
  REPLACE_EXISTING,
  /** Waits in line if the name is taken, now or later. */
  QUEUE
}
