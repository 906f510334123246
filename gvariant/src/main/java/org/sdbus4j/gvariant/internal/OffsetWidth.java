package org.sdbus4j.gvariant.internal;

/** How many bytes each of a container's framing offsets takes. */
public final class OffsetWidth {
  private OffsetWidth() {}

  /** The width in a container of this total size. */
  public static int in(int containerSize) {
    return containerSize > 0xffff ? 4 : containerSize > 0xff ? 2 : containerSize > 0 ? 1 : 0;
  }

  /** The narrowest width with which this many offsets can follow a body of this size. */
  public static int narrowest(long bodySize, int count) {
    return bodySize + count <= 0xff ? 1 : bodySize + 2L * count <= 0xffff ? 2 : 4;
  }
}
