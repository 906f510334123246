package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.OffsetWidth;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.gvariant.internal.TypeCodes;

/**
 * Writes one value in GVariant's normal form, in a single pass: framing offsets follow a
 * container's children, so they wait on a stack until it closes and nothing is ever moved.
 */
final class VariantWriter implements ValueWriter {
  private static final int[] NO_ENDS = {};

  /** One open container. Each level of nesting has one, which is reused. */
  private static final class Level {
    final @Nullable Level outer;
    final int depth;
    @Nullable Level inner;

    /** The first character of the container's type, or 0 at the top. */
    char code;

    /** The container's type; for a variant and at the top, the type of the one value. */
    Type type = Type.UNIT;

    @Nullable Type next;
    int member;
    int start;
    int firstEnd;

    Level(@Nullable Level outer) {
      this.outer = outer;
      depth = outer == null ? 0 : outer.depth + 1;
    }
  }

  private final Sink sink;
  private Level level = new Level(null);
  private int[] ends = NO_ENDS;
  private int endCount;
  private @Nullable List<UnixFd> descriptors;

  VariantWriter(Type type, boolean bigEndian) {
    sink = new Sink(type.fixedSize != 0 ? type.fixedSize : 128, bigEndian);
    level.type = type;
    level.next = type;
  }

  /** The bytes of the value, which must be complete. */
  byte[] finish() {
    if (level.outer != null) {
      throw new ValueException(
          (level.code == 'v' ? "v" : level.type) + " is still open; call closeContainer()");
    }
    requireFull();
    return sink.toArray();
  }

  List<UnixFd> descriptors() {
    return descriptors == null ? List.of() : List.copyOf(descriptors);
  }

  @Override
  public Type nextType() {
    Type type = level.next;
    if (type == null) {
      throw mismatch("another");
    }
    return type;
  }

  private Type expect(char code) {
    Type type = level.next;
    if (type == null || type.code != code) {
      throw mismatch(TypeCodes.describe(code));
    }
    return type;
  }

  private ValueException mismatch(String found) {
    Type next = level.next;
    return new ValueException(
        "expected "
            + (next == null ? "no more values in " + level.type : next)
            + ", found "
            + found);
  }

  private void requireFull() {
    if (level.next != null) {
      throw mismatch("no more values");
    }
  }

  /** Notes that a child of the current container is complete. */
  private void wrote(Type child) {
    Level current = level;
    if (current.code == '(' || current.code == '{') {
      Type[] members = current.type.children;
      if (++current.member == members.length) {
        current.next = null;
        return;
      }
      current.next = members[current.member];
    } else if (current.code != 'a') {
      current.next = null;
      return;
    }
    if (child.fixedSize == 0) {
      if (endCount == ends.length) {
        ends = Arrays.copyOf(ends, Math.max(16, 2 * endCount));
      }
      ends[endCount++] = sink.size() - current.start;
    }
  }

  private void number(char code, long bits, int width) {
    Type type = expect(code);
    sink.number(bits, width);
    wrote(type);
  }

  private void unsigned(char code, long value, int width) {
    long max = (1L << (8 * width)) - 1;
    if (value < 0 || value > max) {
      expect(code);
      throw new ValueException(value + " does not fit " + code + ", which holds 0 to " + max);
    }
    number(code, value, width);
  }

  private void string(char code, String text) {
    Type type = expect(code);
    sink.text(text);
    sink.zeros(1);
    wrote(type);
  }

  @Override
  public void writeBoolean(boolean value) {
    number('b', value ? 1 : 0, 1);
  }

  @Override
  public void writeByte(byte value) {
    number('y', value, 1);
  }

  @Override
  public void writeShort(short value) {
    number('n', value, 2);
  }

  @Override
  public void writeUnsignedShort(int value) {
    unsigned('q', value, 2);
  }

  @Override
  public void writeInt(int value) {
    number('i', value, 4);
  }

  @Override
  public void writeUnsignedInt(long value) {
    unsigned('u', value, 4);
  }

  @Override
  public void writeLong(long value) {
    number('x', value, 8);
  }

  @Override
  public void writeUnsignedLong(long value) {
    number('t', value, 8);
  }

  @Override
  public void writeDouble(double value) {
    number('d', Double.doubleToRawLongBits(value), 8);
  }

  @Override
  public void writeString(String value) {
    string('s', value);
  }

  @Override
  public void writeObjectPath(ObjectPath value) {
    string('o', value.toString());
  }

  @Override
  public void writeSignature(Signature value) {
    string('g', value.toString());
  }

  @Override
  public void writeHandle(int index) {
    number('h', index, 4);
  }

  @Override
  public void writeUnixFd(UnixFd value) {
    expect('h');
    if (!value.isOpen()) {
      throw new ValueException("the file descriptor is closed; write it before closing it");
    }
    if (descriptors == null) {
      descriptors = new ArrayList<>();
    }
    int index = descriptors.indexOf(value);
    if (index < 0) {
      index = descriptors.size();
      descriptors.add(value);
    }
    writeHandle(index);
  }

  @Override
  public void writeVariant(Variant value) {
    openVariant(value.type());
    value.writeTo(this);
    closeContainer();
  }

  /** Copies a value in normal form as it is, if its type and byte order are right. */
  boolean splice(Type type, Source source, int start, int end) {
    if (source.bigEndian != sink.bigEndian || !type.equals(level.next)) {
      return false;
    }
    sink.align(type);
    sink.bytes(source, start, end);
    wrote(type);
    return true;
  }

  @Override
  public void writeBytes(byte[] value) {
    Type type = level.next;
    if (type == null || type.code != 'a' || type.children[0].code != 'y') {
      throw mismatch("ay");
    }
    sink.bytes(value);
    wrote(type);
  }

  @Override
  public void writeFixedArray(ByteBuffer elements) {
    Type type = level.next;
    if (type == null || !Transcoder.isNumberArray(type)) {
      throw mismatch("an array of numbers");
    }
    int width = type.children[0].fixedSize;
    if (elements.remaining() % width != 0) {
      throw new ValueException(
          type + " needs a multiple of " + width + " bytes, found " + elements.remaining());
    }
    sink.align(type);
    sink.numbers(elements, width);
    wrote(type);
  }

  @Override
  public void openArray() {
    open(expect('a'));
  }

  @Override
  public void openMaybe() {
    open(expect('m'));
  }

  @Override
  public void openTuple() {
    open(expect('('));
  }

  @Override
  public void openEntry() {
    open(expect('{'));
  }

  @Override
  public void openVariant(Type contents) {
    Type type = expect('v');
    if (!Framing.fitsInVariant(level.depth, contents)) {
      throw new ValueException(
          "values nest deeper than " + Type.MAX_DEPTH + " levels, and could not be read back");
    }
    open(type);
    level.type = contents;
    level.next = contents;
  }

  private void open(Type type) {
    sink.align(type);
    Level inner = level.inner;
    if (inner == null) {
      inner = new Level(level);
      level.inner = inner;
    }
    inner.code = type.code;
    inner.type = type;
    inner.next = type.children.length == 0 ? null : type.children[0];
    inner.member = 0;
    inner.start = sink.size();
    inner.firstEnd = endCount;
    level = inner;
  }

  @Override
  public void closeContainer() {
    Level closing = level;
    Level outer = closing.outer;
    if (outer == null) {
      throw new ValueException("there is no container to close");
    }
    Type type = closing.type;
    switch (closing.code) {
      case 'a' -> writeEnds(closing, false);
      case 'm' -> sink.zeros(closing.next == null && type.children[0].fixedSize == 0 ? 1 : 0);
      case 'v' -> {
        requireFull();
        sink.zeros(1);
        sink.text(type.toString());
      }
      default -> {
        requireFull();
        if (type.fixedSize != 0) {
          sink.zeros(closing.start + type.fixedSize - sink.size());
        } else {
          writeEnds(closing, true);
        }
      }
    }
    level = outer;
    wrote(nextType());
  }

  private void writeEnds(Level closing, boolean lastFirst) {
    int first = closing.firstEnd;
    int count = endCount - first;
    int width = OffsetWidth.narrowest(sink.size() - closing.start, count);
    for (int i = 0; i < count; i++) {
      sink.littleEndian(ends[lastFirst ? endCount - 1 - i : first + i], width);
    }
    endCount = first;
  }
}
