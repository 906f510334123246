package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Libc.ABI;

import com.kenai.jffi.MemoryIO;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;

/**
 * Zeroed memory outside the heap, in the processor's byte order, that lives until {@link #close}.
 * An access out of bounds or after close throws. Its owner keeps close apart from other calls.
 */
final class NativeMemory implements AutoCloseable {
  /** Unlike the usual instance, this one leaves out sun.misc.Unsafe, of which JDK 24 warns. */
  static final MemoryIO RAW = MemoryIO.getCheckedInstance();

  private final long address;
  private final ByteBuffer bytes;
  private int capacity;

  NativeMemory(int size) {
    this.address = Libc.calloc(1, size);
    if (address == 0) {
      throw new OutOfMemoryError("No room for " + size + " bytes of native memory");
    }
    this.bytes = RAW.newDirectByteBuffer(address, size).order(ByteOrder.LITTLE_ENDIAN);
    this.capacity = size;
  }

  /** A copy of the bytes, and a NUL. */
  static NativeMemory terminated(byte[] text) {
    NativeMemory memory = new NativeMemory(text.length + 1);
    memory.put(0, text, 0, text.length);
    return memory;
  }

  long address(int offset) {
    return address + Objects.checkIndex(open(offset), capacity);
  }

  short getShort(int offset) {
    return bytes.getShort(open(offset));
  }

  int getInt(int offset) {
    return bytes.getInt(open(offset));
  }

  long getLong(int offset) {
    return bytes.getLong(open(offset));
  }

  void get(int offset, byte[] target, int from, int length) {
    bytes.get(open(offset), target, from, length);
  }

  void putShort(int offset, short value) {
    bytes.putShort(open(offset), value);
  }

  void putInt(int offset, int value) {
    bytes.putInt(open(offset), value);
  }

  void putLong(int offset, long value) {
    bytes.putLong(open(offset), value);
  }

  /** Writes a pointer, a size or a C long. */
  void putWord(int offset, long value) {
    if (ABI.word == Long.BYTES) {
      putLong(offset, value);
    } else {
      putInt(offset, (int) value);
    }
  }

  void put(int offset, byte[] source, int from, int length) {
    bytes.put(open(offset), source, from, length);
  }

  @Override
  public void close() {
    if (capacity > 0) {
      capacity = 0;
      Libc.free(address);
    }
  }

  private int open(int offset) {
    if (capacity == 0) {
      throw new IllegalStateException("Native memory was used after its connection was closed");
    }
    return offset;
  }
}
