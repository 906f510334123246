package org.sdbus4j.dbus1.internal.wire;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.BusTypes;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.gvariant.internal.TypeCodes;

/**
 * Writes message bodies in the classic format, one after another. Whatever it has been told, a body
 * for which {@link #finish} returns is valid.
 */
final class Dbus1Writer implements ValueWriter {
  /** One less than the specification allows, since dbus-broker hangs up at that depth. */
  private static final int MAX_WRITTEN_DEPTH = Dbus1Format.MAX_DEPTH - 1;

  private final OutputBuffer out;
  private final int maxDescriptors;
  private final List<UnixFd> descriptors = new ArrayList<>();
  private final Container arguments = new Container(Type.tuple(""));
  private Container current = arguments;

  Dbus1Writer(OutputBuffer out, int maxDescriptors) {
    this.out = out;
    this.maxDescriptors = maxDescriptors;
  }

  /** Begins a body at the buffer's position. The tuple must be a valid signature. */
  void start(Type tuple) {
    arguments.reset('(', tuple);
    current = arguments;
  }

  /** Throws unless the body is complete. */
  void finish() {
    if (current != arguments) {
      throw new ValueException(current.describe() + " is still open; call closeContainer()");
    }
    requireFull();
  }

  /** The attached descriptors, in the order of their handles. The caller clears the list. */
  List<UnixFd> descriptors() {
    return descriptors;
  }

  @Override
  public Type nextType() {
    Type next = current.next;
    if (next == null) {
      throw new ValueException("expected no more values in " + current.describe());
    }
    return next;
  }

  @Override
  public void writeBoolean(boolean value) {
    write32('b', value ? 1 : 0);
  }

  @Override
  public void writeByte(byte value) {
    expect('y');
    out.putByte(value);
    current.advance();
  }

  @Override
  public void writeShort(short value) {
    write16('n', value);
  }

  @Override
  public void writeUnsignedShort(int value) {
    requireFit('q', value, 0xffff);
    write16('q', (short) value);
  }

  @Override
  public void writeInt(int value) {
    write32('i', value);
  }

  @Override
  public void writeUnsignedInt(long value) {
    requireFit('u', value, 0xffffffffL);
    write32('u', (int) value);
  }

  @Override
  public void writeLong(long value) {
    write64('x', value);
  }

  @Override
  public void writeUnsignedLong(long value) {
    write64('t', value);
  }

  @Override
  public void writeDouble(double value) {
    write64('d', Double.doubleToRawLongBits(value));
  }

  @Override
  public void writeString(String value) {
    writeText('s', value);
  }

  @Override
  public void writeObjectPath(ObjectPath value) {
    writeText('o', value.toString());
  }

  @Override
  public void writeSignature(Signature value) {
    expect('g');
    BusTypes.requireSignature(Type.tuple(value.toString()));
    out.putSignature(value.toString());
    current.advance();
  }

  @Override
  public void writeHandle(int index) {
    expect('h');
    throw new ValueException(
        "handle " + index + " has no descriptor behind it; on a bus, write a UnixFd");
  }

  @Override
  public void writeUnixFd(UnixFd value) {
    expect('h');
    if (maxDescriptors == 0) {
      throw new BusException(
          Errno.EOPNOTSUPP,
          "This connection cannot pass file descriptors: both ends must agree to it, over a Unix"
              + " socket");
    }
    if (!value.isOpen()) {
      throw new ValueException("a file descriptor is closed; close it only after sending");
    }
    int handle = descriptors.indexOf(value);
    if (handle < 0 && descriptors.size() == maxDescriptors) {
      throw new BusException(
          Errno.E2BIG,
          "This connection takes at most "
              + maxDescriptors
              + " file descriptors in a message; send several messages");
    }
    write32('h', handle < 0 ? descriptors.size() : handle);
    if (handle < 0) {
      descriptors.add(value);
    }
  }

  @Override
  public void writeVariant(Variant value) {
    openVariant(value.type());
    value.writeTo(this);
    closeContainer();
  }

  @Override
  public void writeBytes(byte[] value) {
    Type type = expect('a');
    if (type.element().code() != 'y') {
      throw new ValueException("expected " + type + ", found ay");
    }
    requireArraySize(value.length);
    openArray();
    out.put(value);
    closeContainer();
  }

  @Override
  public void writeFixedArray(ByteBuffer elements) {
    Type type = expect('a');
    if (!Transcoder.isNumberArray(type)) {
      throw new ValueException("expected " + type + ", found an array of numbers");
    }
    int width = Dbus1Format.plainSize(type.element().code());
    if (elements.remaining() % width != 0) {
      throw new ValueException(
          elements.remaining() + " bytes are no whole number of elements of " + type);
    }
    requireArraySize(elements.remaining());
    openArray();
    out.put(elements, width, elements.order().equals(ByteOrder.BIG_ENDIAN));
    closeContainer();
  }

  @Override
  public void openArray() {
    Type type = expectContainer('a');
    int lengthAt = out.claim(4, 4);
    out.align(Dbus1Format.alignment(type.element().code()));
    current = current.enter('a', type);
    current.mark = lengthAt;
  }

  @Override
  public void openMaybe() {
    throw mismatch('m');
  }

  @Override
  public void openTuple() {
    openStruct('(');
  }

  @Override
  public void openEntry() {
    openStruct('{');
  }

  @Override
  public void openVariant(Type contents) {
    expectContainer('v');
    BusTypes.requireType(contents);
    out.putSignature(contents.toString());
    current = current.enter('v', contents);
  }

  @Override
  public void closeContainer() {
    Container outer = current.outer();
    if (current.kind == 'a') {
      int length =
          out.position
              - Dbus1Format.align(current.mark + 4, Dbus1Format.alignment(nextType().code()));
      requireArraySize(length);
      Dbus1Format.putInt(out.bytes, current.mark, length, out.bigEndian);
    } else {
      requireFull();
    }
    current = outer;
  }

  private void openStruct(char code) {
    Type type = expectContainer(code);
    out.align(8);
    current = current.enter(code, type);
  }

  private void write16(char code, short value) {
    expect(code);
    out.putShort(value);
    current.advance();
  }

  private void write32(char code, int value) {
    expect(code);
    out.putInt(value);
    current.advance();
  }

  private void write64(char code, long value) {
    expect(code);
    out.putLong(value);
    current.advance();
  }

  private void writeText(char code, String text) {
    expect(code);
    out.putString(text);
    current.advance();
  }

  private Type expect(char code) {
    Type next = current.next;
    if (next == null || next.code() != code) {
      throw mismatch(code);
    }
    return next;
  }

  private Type expectContainer(char code) {
    if (current.depth == MAX_WRITTEN_DEPTH) {
      throw new ValueException(
          "D-Bus cannot carry this value: containers and variants nest at most 63 deep");
    }
    return expect(code);
  }

  private ValueException mismatch(char found) {
    return new ValueException("expected " + nextType() + ", found " + TypeCodes.describe(found));
  }

  private void requireFull() {
    if (current.next != null) {
      throw new ValueException(
          "expected " + current.next + ", found the end of " + current.describe());
    }
  }

  private void requireFit(char code, long value, long max) {
    if (value < 0 || value > max) {
      expect(code);
      throw new ValueException(value + " does not fit " + code + ", which holds 0 to " + max);
    }
  }

  private static void requireArraySize(int length) {
    if (length > Dbus1Format.MAX_ARRAY) {
      throw OutputBuffer.tooLarge("An array", length, Dbus1Format.MAX_ARRAY);
    }
  }
}
