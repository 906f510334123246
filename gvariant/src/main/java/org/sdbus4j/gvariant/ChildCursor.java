package org.sdbus4j.gvariant;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.OffsetWidth;

/**
 * Finds the children of one serialised container, in order and in constant time each.
 *
 * <p>All rules for damaged framing are here, so {@link Variant#get} and the reader agree. A child
 * always lies inside its container, and one that cannot be located gets an empty range, which reads
 * as the default of its type. A cursor is reused from one container to the next.
 */
final class ChildCursor {
  private static final int SINGLE = 0;
  private static final int FIXED_ELEMENTS = 1;
  private static final int FRAMED_ELEMENTS = 2;
  private static final int MEMBERS = 3;

  /** An end that lies outside every container, and is safe to align and add to. */
  private static final long NOWHERE = 1L << 40;

  final Source source;
  final @Nullable ChildCursor outer;

  /** How many containers surround the children. */
  final int depth;

  /** The type of the current child, or null after the last. */
  @Nullable Type child;

  int childStart;
  int childEnd;

  private @Nullable ChildCursor inner;
  private Type[] types = Type.UNIT.children;
  private int layout;
  private int start;
  private int size;
  private int index;
  private int count;
  private int offsetWidth;

  // These are relative to the container's start.
  private int nextOffset;
  private long previousEnd;
  private long bodyEnd;
  private long variantsEnd;
  private long membersEnd;

  /** Set once the offsets have gone wrong: no later child can be located. */
  private boolean lost;

  /** Set when the first member of a tuple is out of bounds; see {@link #locateMember}. */
  private boolean unordered;

  ChildCursor(Source source, @Nullable ChildCursor outer, int depth) {
    this.source = source;
    this.outer = outer;
    this.depth = depth;
  }

  /** The cursor for the level below this one. */
  ChildCursor inner() {
    if (inner == null) {
      inner = new ChildCursor(source, this, depth + 1);
    }
    return inner;
  }

  /** Stands on a value that has no siblings. */
  void single(@Nullable Type type, int from, int to) {
    layout = SINGLE;
    count = type == null ? 0 : 1;
    child = type;
    childStart = from;
    childEnd = to;
  }

  /** Stands on the first child of a container. */
  void open(Type type, int from, int to) {
    switch (type.code) {
      case 'a' -> openArray(type, from, to);
      case 'm' -> openMaybe(type.children[0], from, to);
      case 'v' -> openVariant(from, to);
      default -> openMembers(type, from, to);
    }
  }

  int count() {
    return count;
  }

  /** Moves to the next child. */
  void advance() {
    if (layout == SINGLE || ++index == count) {
      child = null;
    } else if (layout == MEMBERS) {
      locateMember();
    } else if (layout == FRAMED_ELEMENTS) {
      locateElement();
    } else {
      childStart = childEnd;
      childEnd += types[0].fixedSize;
    }
  }

  /**
   * Moves to an element of an array that was just opened.
   *
   * @param ordered how many leading offsets are already known to ascend, at least 1
   * @return how many are known to ascend now, so that no offset is ever checked twice
   */
  int seekElement(int target, int ordered) {
    index = target;
    if (layout == FIXED_ELEMENTS) {
      childStart = start + target * types[0].fixedSize;
      childEnd = childStart + types[0].fixedSize;
      return ordered;
    }
    int known = ordered;
    while (known <= target && elementEnd(known - 1) <= elementEnd(known)) {
      known++;
    }
    lost = known <= target;
    previousEnd = target == 0 ? 0 : elementEnd(target - 1);
    locateElement();
    return known;
  }

  private void openMaybe(Type element, int from, int to) {
    if (element.fixedSize != 0) {
      single(to - from == element.fixedSize ? element : null, from, to);
    } else {
      single(to > from ? element : null, from, to - 1);
    }
  }

  void openVariant(int from, int to) {
    int separator = Framing.variantSeparator(source, from, to);
    Type type = separator < 0 ? null : TypeCache.spelt(source, separator + 1, to);
    if (type != null
        && (type.fixedSize == 0 || type.fixedSize == separator - from)
        && Framing.fitsInVariant(depth - 1, type)
        && (to - separator - 1 <= Framing.LONGEST_LENIENT_TYPE
            || isNormal(type, from, separator))) {
      single(type, from, separator);
    } else {
      single(Type.UNIT, from, from);
    }
  }

  private boolean isNormal(Type type, int from, int to) {
    return new NormalForm(source).check(type, from, to, depth) == null;
  }

  void openArray(Type type, int from, int to) {
    Type element = type.children[0];
    types = type.children;
    start = from;
    size = to - from;
    index = 0;
    if (element.fixedSize != 0) {
      layout = FIXED_ELEMENTS;
      count = size % element.fixedSize == 0 ? size / element.fixedSize : 0;
      childStart = from;
      childEnd = from + element.fixedSize;
    } else {
      layout = FRAMED_ELEMENTS;
      count = Framing.elementCount(source, from, to);
      offsetWidth = OffsetWidth.in(size);
      bodyEnd = size - (long) count * offsetWidth;
      previousEnd = 0;
      lost = false;
      if (count > 0) {
        locateElement();
      }
    }
    child = count > 0 ? element : null;
  }

  private long elementEnd(int element) {
    return source.littleEndian(start + (int) bodyEnd + element * offsetWidth, offsetWidth);
  }

  private void locateElement() {
    long to = elementEnd(index);
    lost |= to < previousEnd;
    place(types[0].align(previousEnd), to, !lost);
    previousEnd = to;
  }

  void openMembers(Type type, int from, int to) {
    layout = MEMBERS;
    types = type.children;
    count = types.length;
    index = 0;
    if (count == 0) {
      child = null;
      return;
    }
    start = from;
    size = to - from;
    offsetWidth = OffsetWidth.in(size);
    nextOffset = size;
    previousEnd = 0;
    unordered = false;
    lost = type.fixedSize != 0 && type.fixedSize != size;
    bodyEnd = type.fixedSize != 0 ? size : Math.min(size, lastMemberEnd(type));
    locateMember();
  }

  /** No member may end after the last one does, wherever the offsets put that. */
  private long lastMemberEnd(Type type) {
    long table = size - (long) type.offsetCount * offsetWidth;
    if (type.lastVariable == count - 1) {
      return table < 0 ? NOWHERE : table;
    }
    long end = table < 0 || size == 0 ? 0 : source.littleEndian(start + (int) table, offsetWidth);
    for (int i = type.lastVariable + 1; i < count; i++) {
      end = types[i].align(end) + types[i].fixedSize;
    }
    return end;
  }

  private void locateMember() {
    Type member = types[index];
    child = member;
    long from = member.align(previousEnd);
    long to;
    if (member.fixedSize != 0) {
      to = from + member.fixedSize;
    } else if (index == count - 1) {
      to = nextOffset;
    } else if (size > 0 && nextOffset >= offsetWidth) {
      nextOffset -= offsetWidth;
      to = source.littleEndian(start + nextOffset, offsetWidth);
    } else {
      to = NOWHERE;
      lost = true;
    }
    previousEnd = to;
    if (from > to || to > size || unordered) {
      placeDamagedMember(member, from, to);
    } else {
      place(from, to, !lost);
    }
  }

  /**
   * A member that is out of order or out of bounds hides all later ones, except that GLib checks no
   * order at all if it is the first. Members can then overlap, and the bytes of a nested variant
   * would be read again at each level around it. So here, unlike in GLib, a member that holds a
   * variant shares its bytes with no other.
   */
  private void placeDamagedMember(Type member, long from, long to) {
    if (index == 0) {
      unordered = true;
      variantsEnd = 0;
      membersEnd = 0;
    }
    lost |= !unordered;
    place(from, to, !lost && from >= (member.holdsVariant ? membersEnd : variantsEnd));
    if (childEnd > childStart) {
      membersEnd = Math.max(membersEnd, to);
      variantsEnd = member.holdsVariant ? to : variantsEnd;
    }
  }

  private void place(long from, long to, boolean reachable) {
    if (reachable && from < to && to <= bodyEnd) {
      childStart = start + (int) from;
      childEnd = start + (int) to;
    } else {
      childStart = start;
      childEnd = start;
    }
  }
}
