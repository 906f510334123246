package org.sdbus4j.dbus1.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.gvariant.internal.TypeCodes;
import org.sdbus4j.gvariant.internal.VardictReader;

/** Reads a body that has passed {@link Validator}, and so checks only what the caller asks for. */
final class Dbus1Reader implements ValueReader, VardictReader {
  /** A message of this size tends to repeat its dictionary keys, as a list of objects does. */
  private static final int MANY_KEYS_FROM = 4096;

  private final byte[] bytes;
  private final boolean bigEndian;
  private final List<UnixFd> descriptors;
  private Container current;
  private int position;
  private @Nullable RepeatedStrings keys;

  Dbus1Reader(byte[] message, Type tuple, List<UnixFd> descriptors) {
    this.bytes = message;
    this.bigEndian = HeaderLayout.isBigEndian(message, 0);
    this.descriptors = descriptors;
    this.current = new Container(tuple);
    this.position = HeaderLayout.bodyStart(message);
  }

  @Override
  public boolean hasNext() {
    return current.kind == 'a' ? position < current.mark : current.next != null;
  }

  @Override
  public Type nextType() {
    Type next = current.next;
    if (next == null || !hasNext()) {
      throw mismatch("a value");
    }
    return next;
  }

  @Override
  public boolean readBoolean() {
    return read32('b') != 0;
  }

  @Override
  public byte readByte() {
    return bytes[take('y', 1)];
  }

  @Override
  public short readShort() {
    return Dbus1Format.getShort(bytes, take('n', 2), bigEndian);
  }

  @Override
  public int readUnsignedShort() {
    return Short.toUnsignedInt(Dbus1Format.getShort(bytes, take('q', 2), bigEndian));
  }

  @Override
  public int readInt() {
    return read32('i');
  }

  @Override
  public long readUnsignedInt() {
    return Integer.toUnsignedLong(read32('u'));
  }

  @Override
  public long readLong() {
    return read64('x');
  }

  @Override
  public long readUnsignedLong() {
    return read64('t');
  }

  @Override
  public double readDouble() {
    return Double.longBitsToDouble(read64('d'));
  }

  @Override
  public String readString() {
    boolean key = current.kind == '{' && current.isAtFirstMember();
    int length = read32('s');
    return key ? key(length) : text(length);
  }

  @Override
  public ObjectPath readObjectPath() {
    return ObjectPath.of(text(read32('o')));
  }

  @Override
  public Signature readSignature() {
    return Signature.of(text(Byte.toUnsignedInt(bytes[take('g', 1)])));
  }

  @Override
  public int readHandle() {
    return read32('h');
  }

  @Override
  public UnixFd readUnixFd() {
    expect('h');
    int handle = Dbus1Format.getInt(bytes, Dbus1Format.align(position, 4), bigEndian);
    UnixFd descriptor = Transcoder.descriptor(descriptors, handle);
    skip();
    return descriptor;
  }

  @Override
  public List<UnixFd> descriptors() {
    return descriptors;
  }

  @Override
  public Variant readVariant() {
    enterVariant();
    Variant value = Variant.read(this);
    exitContainer();
    return value;
  }

  @Override
  public void readEntries(Map<Object, Object> into) {
    Container array = current;
    while (position < array.mark) {
      int at = Dbus1Format.align(position, 8);
      position = at + 4;
      String key = key(Dbus1Format.getInt(bytes, at, bigEndian));
      current = array.enter('v', variantType());
      into.putIfAbsent(key, Variant.read(this));
    }
    current = array;
  }

  @Override
  public byte[] readBytes() {
    if (!nextIs('a') || nextType().element().code() != 'y') {
      throw mismatch("ay");
    }
    int length = read32('a');
    position += length;
    return Arrays.copyOfRange(bytes, position - length, position);
  }

  @Override
  public ByteBuffer readFixedArray() {
    if (!hasNext() || !Transcoder.isNumberArray(nextType())) {
      throw mismatch("an array of numbers");
    }
    int length = arrayLength(nextType());
    current.advance();
    position += length;
    return ByteBuffer.wrap(bytes, position - length, length)
        .slice()
        .asReadOnlyBuffer()
        .order(bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public void enterArray() {
    Type type = expect('a');
    int length = arrayLength(type);
    current = current.enter('a', type);
    current.mark = position + length;
  }

  @Override
  public void enterMaybe() {
    throw mismatch(TypeCodes.describe('m'));
  }

  @Override
  public void enterTuple() {
    enterStruct('(');
  }

  @Override
  public void enterEntry() {
    enterStruct('{');
  }

  @Override
  public Type enterVariant() {
    expect('v');
    Type contents = variantType();
    current = current.enter('v', contents);
    return contents;
  }

  @Override
  public void exitContainer() {
    Container outer = current.outer();
    if (current.kind == 'a') {
      position = current.mark;
    }
    while (hasNext()) {
      skip();
    }
    current = outer;
  }

  @Override
  public void skip() {
    pass(nextType());
    current.advance();
  }

  private void pass(Type type) {
    char code = type.code();
    position = Dbus1Format.align(position, Dbus1Format.alignment(code));
    switch (code) {
      case 's', 'o' -> position += 4 + Dbus1Format.getInt(bytes, position, bigEndian) + 1;
      case 'g' -> position += 1 + Byte.toUnsignedInt(bytes[position]) + 1;
      case 'v' -> pass(variantType());
      case 'a' -> {
        int length = arrayLength(type);
        position += length;
      }
      case '(', '{' -> {
        for (int i = 0; i < type.members().size(); i++) {
          pass(type.members().get(i));
        }
      }
      default -> position += Dbus1Format.alignment(code);
    }
  }

  private void enterStruct(char code) {
    current = current.enter(code, expect(code));
    position = Dbus1Format.align(position, 8);
  }

  /** Reads an array's length, and moves to its first element. */
  private int arrayLength(Type array) {
    int at = Dbus1Format.align(position, 4);
    position = Dbus1Format.align(at + 4, Dbus1Format.alignment(array.element().code()));
    return Dbus1Format.getInt(bytes, at, bigEndian);
  }

  private Type variantType() {
    int length = Byte.toUnsignedInt(bytes[position]);
    int start = position + 1;
    position = start + length + 1;
    Type letter = Signatures.letter(bytes, start, length);
    if (letter != null) {
      return letter;
    }
    try {
      return Signatures.parse(bytes, start, length).members().get(0);
    } catch (MalformedMessageException e) {
      throw new IllegalStateException("A message changed after it was validated", e);
    }
  }

  private String text(int length) {
    int start = position;
    position += length + 1;
    return new String(bytes, start, length, UTF_8);
  }

  private String key(int length) {
    if (bytes.length < MANY_KEYS_FROM) {
      return text(length);
    }
    if (keys == null) {
      keys = new RepeatedStrings(bytes);
    }
    int start = position;
    position += length + 1;
    return keys.at(start, length);
  }

  private int read32(char code) {
    return Dbus1Format.getInt(bytes, take(code, 4), bigEndian);
  }

  private long read64(char code) {
    return Dbus1Format.getLong(bytes, take(code, 8), bigEndian);
  }

  /** Moves past the next value's leading number, and returns where that starts. */
  private int take(char code, int size) {
    expect(code);
    current.advance();
    int at = Dbus1Format.align(position, size);
    position = at + size;
    return at;
  }

  private boolean nextIs(char code) {
    return hasNext() && nextType().code() == code;
  }

  private Type expect(char code) {
    Type next = current.next;
    if (next == null || next.code() != code || !hasNext()) {
      throw mismatch(TypeCodes.describe(code));
    }
    return next;
  }

  private ValueException mismatch(String expected) {
    String found = hasNext() ? String.valueOf(current.next) : "the end of " + current.describe();
    return new ValueException("expected " + expected + ", found " + found);
  }
}
