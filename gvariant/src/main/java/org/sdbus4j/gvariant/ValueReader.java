package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * A cursor that reads serialised values in order, whatever the wire format.
 *
 * <p>Each read takes the next value of the current container. If there is none, or it has another
 * type, the read throws a {@link ValueException} ("expected s, found u") and the cursor stays where
 * it was. A reader belongs to one thread at a time.
 */
public interface ValueReader {
  /** Whether the current container has another value. Compare {@code sd_bus_message_at_end}. */
  boolean hasNext();

  /** The type of the next value. Compare {@code sd_bus_message_peek_type}. */
  Type nextType();

  /** Reads a {@code b}. */
  boolean readBoolean();

  /** Reads a {@code y}. */
  byte readByte();

  /** Reads an {@code n}. */
  short readShort();

  /** Reads a {@code q}. */
  int readUnsignedShort();

  /** Reads an {@code i}. */
  int readInt();

  /** Reads a {@code u}. */
  long readUnsignedInt();

  /** Reads an {@code x}. */
  long readLong();

  /** Reads all 64 bits of a {@code t}; see {@link Long#toUnsignedString(long)}. */
  long readUnsignedLong();

  /** Reads a {@code d}. */
  double readDouble();

  /** Reads an {@code s}. */
  String readString();

  /** Reads an {@code o}. */
  ObjectPath readObjectPath();

  /** Reads a {@code g}. */
  Signature readSignature();

  /** Reads an {@code h} as the bare index that is on the wire. */
  int readHandle();

  /**
   * Reads an {@code h} as the one of {@link #descriptors()} that it names. The caller closes it.
   */
  UnixFd readUnixFd();

  /** The descriptors that the handles in these values refer to. */
  List<UnixFd> descriptors();

  /** Reads a {@code v} and returns the value inside it. */
  Variant readVariant();

  /** Reads a whole {@code ay} into a new array. */
  byte[] readBytes();

  /**
   * Reads a whole array of {@code y n q i u x t} or {@code d} as a read-only view, without a copy.
   * The buffer's byte order is that of the data. Compare {@code sd_bus_message_read_array}.
   */
  ByteBuffer readFixedArray();

  /** Steps into an array. Compare {@code sd_bus_message_enter_container}. */
  void enterArray();

  /** Steps into a maybe, which holds one value or none. */
  void enterMaybe();

  /** Steps into a tuple, which D-Bus calls a struct. */
  void enterTuple();

  /** Steps into a dictionary entry. */
  void enterEntry();

  /** Steps into a {@code v} and returns the type of the value inside it. */
  Type enterVariant();

  /** Steps out of the current container, skipping its unread values. */
  void exitContainer();

  /** Skips the next value. Compare {@code sd_bus_message_skip}. */
  void skip();
}
