package org.sdbus4j.gvariant.internal;

import org.sdbus4j.gvariant.ValueReader;

/** A reader whose format tells the length of an array, so that a collection need not grow. */
public interface Counted {
  /** How many values the current container has in all. It is at most its size in bytes. */
  int count();

  /** The length of the array that a reader has just entered, or the guess if it cannot tell. */
  static int lengthOr(int guess, ValueReader reader) {
    return reader instanceof Counted counted ? counted.count() : guess;
  }
}
