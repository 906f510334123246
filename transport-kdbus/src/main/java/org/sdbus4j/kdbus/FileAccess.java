package org.sdbus4j.kdbus;

import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** Who may open the file of a bus or an endpoint, and so connect. */
public enum FileAccess {
  /** Only the user who made it. */
  USER,
  /** Also that user's group. */
  GROUP,
  /** Everybody. */
  WORLD;

  long flags() {
    return switch (this) {
      case USER -> 0;
      case GROUP -> Kdbus.MAKE_ACCESS_GROUP;
      case WORLD -> Kdbus.MAKE_ACCESS_WORLD;
    };
  }
}
