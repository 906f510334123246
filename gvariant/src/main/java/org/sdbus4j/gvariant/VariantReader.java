package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.sdbus4j.gvariant.internal.Counted;
import org.sdbus4j.gvariant.internal.OffsetWidth;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.gvariant.internal.TypeCodes;
import org.sdbus4j.gvariant.internal.VardictReader;

/**
 * Reads the GVariant format. Damage never makes it throw, and it allocates only what it returns and
 * one cursor for each level of nesting.
 */
final class VariantReader implements ValueReader, Counted, VardictReader {
  private final Source source;
  private final boolean normal;
  private ChildCursor cursor;

  VariantReader(Type type, Source source, int start, int end, int depth, boolean normal) {
    this.source = source;
    this.normal = normal;
    cursor = new ChildCursor(source, null, depth);
    cursor.single(type, start, end);
  }

  @Override
  public int count() {
    return cursor.count();
  }

  @Override
  public boolean hasNext() {
    return cursor.child != null;
  }

  @Override
  public Type nextType() {
    Type type = cursor.child;
    if (type == null) {
      throw mismatch("a value");
    }
    return type;
  }

  private Type expect(char code) {
    Type type = cursor.child;
    if (type == null || type.code != code) {
      throw mismatch(TypeCodes.describe(code));
    }
    return type;
  }

  private ValueException mismatch(String expected) {
    Type found = cursor.child;
    return new ValueException(
        "expected " + expected + ", found " + (found == null ? "no more values" : found));
  }

  /** Reads the bits of a number, zero-extended. */
  long number(char code, int width) {
    expect(code);
    long bits = source.number(cursor.childStart, cursor.childEnd, width);
    cursor.advance();
    return bits;
  }

  private String string(char code) {
    expect(code);
    String text = source.string(cursor.childStart, cursor.childEnd);
    cursor.advance();
    return text;
  }

  @Override
  public boolean readBoolean() {
    return number('b', 1) != 0;
  }

  @Override
  public byte readByte() {
    return (byte) number('y', 1);
  }

  @Override
  public short readShort() {
    return (short) number('n', 2);
  }

  @Override
  public int readUnsignedShort() {
    return (int) number('q', 2);
  }

  @Override
  public int readInt() {
    return (int) number('i', 4);
  }

  @Override
  public long readUnsignedInt() {
    return number('u', 4);
  }

  @Override
  public long readLong() {
    return number('x', 8);
  }

  @Override
  public long readUnsignedLong() {
    return number('t', 8);
  }

  @Override
  public double readDouble() {
    return Double.longBitsToDouble(number('d', 8));
  }

  @Override
  public String readString() {
    return string('s');
  }

  @Override
  public ObjectPath readObjectPath() {
    return ObjectPath.orRoot(string('o'));
  }

  @Override
  public Signature readSignature() {
    return Signature.orEmpty(string('g'));
  }

  @Override
  public int readHandle() {
    return (int) number('h', 4);
  }

  @Override
  public UnixFd readUnixFd() {
    expect('h');
    int handle = (int) source.number(cursor.childStart, cursor.childEnd, 4);
    UnixFd descriptor = Transcoder.descriptor(source.descriptors, handle);
    cursor.advance();
    return descriptor;
  }

  @Override
  public List<UnixFd> descriptors() {
    return source.descriptors;
  }

  @Override
  public Variant readVariant() {
    expect('v');
    Variant value = contents(cursor.inner(), cursor.childStart, cursor.childEnd);
    cursor.advance();
    return value;
  }

  @Override
  public void readEntries(Map<Object, Object> into) {
    ChildCursor entries = cursor;
    ChildCursor inner = entries.inner().inner();
    while (entries.child != null) {
      int start = entries.childStart;
      int end = entries.childEnd;
      int keySize = Framing.vardictKeySize(source, start, end);
      if (keySize < 0) {
        enterEntry();
        into.putIfAbsent(readString(), readVariant());
        exitContainer();
      } else {
        into.putIfAbsent(
            source.string(start, start + keySize),
            contents(inner, start + ((keySize + 7) & ~7), end - OffsetWidth.in(end - start)));
        entries.advance();
      }
    }
  }

  /** The value inside the {@code v} in this range, which the cursor is used to find. */
  private Variant contents(ChildCursor inner, int start, int end) {
    inner.openVariant(start, end);
    return new Variant(
        Objects.requireNonNull(inner.child),
        source,
        inner.childStart,
        inner.childEnd,
        inner.depth,
        normal);
  }

  /** Takes the next value as a view on the same bytes. */
  Variant readValue() {
    Variant value =
        new Variant(nextType(), source, cursor.childStart, cursor.childEnd, cursor.depth, normal);
    cursor.advance();
    return value;
  }

  @Override
  public byte[] readBytes() {
    Type type = cursor.child;
    if (type == null || type.code != 'a' || type.children[0].code != 'y') {
      throw mismatch("ay");
    }
    byte[] bytes = source.copy(cursor.childStart, cursor.childEnd);
    cursor.advance();
    return bytes;
  }

  @Override
  public ByteBuffer readFixedArray() {
    Type type = cursor.child;
    if (type == null || !Transcoder.isNumberArray(type)) {
      throw mismatch("an array of numbers");
    }
    ByteBuffer elements =
        source.elements(cursor.childStart, cursor.childEnd, type.children[0].fixedSize);
    cursor.advance();
    return elements;
  }

  @Override
  public void enterArray() {
    Type type = expect('a');
    ChildCursor outer = cursor;
    cursor = outer.inner();
    cursor.openArray(type, outer.childStart, outer.childEnd);
  }

  @Override
  public void enterMaybe() {
    expect('m');
    enter();
  }

  @Override
  public void enterTuple() {
    enterMembers(expect('('));
  }

  @Override
  public void enterEntry() {
    enterMembers(expect('{'));
  }

  private void enterMembers(Type type) {
    ChildCursor outer = cursor;
    cursor = outer.inner();
    cursor.openMembers(type, outer.childStart, outer.childEnd);
  }

  @Override
  public Type enterVariant() {
    expect('v');
    ChildCursor outer = cursor;
    cursor = outer.inner();
    cursor.openVariant(outer.childStart, outer.childEnd);
    return nextType();
  }

  /** Steps into the next value, which is a container of any kind. */
  void enter() {
    Type type = nextType();
    ChildCursor outer = cursor;
    cursor = outer.inner();
    cursor.open(type, outer.childStart, outer.childEnd);
  }

  @Override
  public void exitContainer() {
    ChildCursor outer = cursor.outer;
    if (outer == null) {
      throw new ValueException("there is no container to exit");
    }
    cursor = outer;
    outer.advance();
  }

  @Override
  public void skip() {
    if (cursor.child == null) {
      throw mismatch("a value");
    }
    cursor.advance();
  }
}
