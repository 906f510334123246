package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;

/**
 * A cursor that serialises values in order, whatever the wire format.
 *
 * <p>A writer knows the type of what it is making. A write of another type, or of a value that the
 * type cannot hold, throws a {@link ValueException} ("expected s, found u"). A writer belongs to
 * one thread at a time.
 */
public interface ValueWriter {
  /** The type that the next write must have. Throws if the current container is full. */
  Type nextType();

  /** Writes a {@code b}. */
  void writeBoolean(boolean value);

  /** Writes a {@code y}. */
  void writeByte(byte value);

  /** Writes an {@code n}. */
  void writeShort(short value);

  /** Writes a {@code q}, from 0 to 65,535. */
  void writeUnsignedShort(int value);

  /** Writes an {@code i}. */
  void writeInt(int value);

  /** Writes a {@code u}, from 0 to 4,294,967,295. */
  void writeUnsignedInt(long value);

  /** Writes an {@code x}. */
  void writeLong(long value);

  /** Writes all 64 bits as a {@code t}. */
  void writeUnsignedLong(long value);

  /** Writes a {@code d}. */
  void writeDouble(double value);

  /** Writes an {@code s}, which may hold neither NUL nor a lone surrogate. */
  void writeString(String value);

  /** Writes an {@code o}. */
  void writeObjectPath(ObjectPath value);

  /** Writes a {@code g}. */
  void writeSignature(Signature value);

  /** Writes an {@code h} as a bare index, with no descriptor behind it. */
  void writeHandle(int index);

  /** Writes an {@code h} and attaches the descriptor, which the caller must still close. */
  void writeUnixFd(UnixFd value);

  /** Writes a {@code v} that holds the given value. */
  void writeVariant(Variant value);

  /** Writes a whole {@code ay}. */
  void writeBytes(byte[] value);

  /**
   * Writes a whole array of {@code y n q i u x t} or {@code d} from the buffer's remaining bytes,
   * taken in the buffer's byte order. The buffer's position does not move. Compare {@code
   * sd_bus_message_append_array}.
   */
  void writeFixedArray(ByteBuffer elements);

  /** Begins an array. Compare {@code sd_bus_message_open_container}. */
  void openArray();

  /** Begins a maybe, which takes one value or none. */
  void openMaybe();

  /** Begins a tuple, which D-Bus calls a struct. */
  void openTuple();

  /** Begins a dictionary entry. */
  void openEntry();

  /** Begins a {@code v} that takes one value of the given type. */
  void openVariant(Type contents);

  /** Ends the current container. Throws if it still lacks a value. */
  void closeContainer();
}
