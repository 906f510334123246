package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Libc.C;

import java.util.Objects;
import jnr.ffi.Pointer;

/**
 * Zeroed memory outside the heap, in the processor's byte order, that lives until {@link #close}.
 * An access out of bounds or after close throws. Its owner keeps close apart from other calls.
 */
final class NativeMemory implements AutoCloseable {
  private final long address;
  private final Pointer pointer;
  private int capacity;

  NativeMemory(int size) {
    this.address = C.calloc(1, size);
    if (address == 0) {
      throw new OutOfMemoryError("No room for " + size + " bytes of native memory");
    }
    this.pointer = Pointer.wrap(Libc.RUNTIME, address);
    this.capacity = size;
  }

  long address(int offset) {
    return address + checked(offset, 1);
  }

  short getShort(int offset) {
    return pointer.getShort(checked(offset, Short.BYTES));
  }

  int getInt(int offset) {
    return pointer.getInt(checked(offset, Integer.BYTES));
  }

  long getLong(int offset) {
    return pointer.getLongLong(checked(offset, Long.BYTES));
  }

  void get(int offset, byte[] target, int from, int length) {
    Objects.checkFromIndexSize(from, length, target.length);
    pointer.get(checked(offset, length), target, from, length);
  }

  void putShort(int offset, short value) {
    pointer.putShort(checked(offset, Short.BYTES), value);
  }

  void putInt(int offset, int value) {
    pointer.putInt(checked(offset, Integer.BYTES), value);
  }

  void putLong(int offset, long value) {
    pointer.putLongLong(checked(offset, Long.BYTES), value);
  }

  void put(int offset, byte[] source, int from, int length) {
    Objects.checkFromIndexSize(from, length, source.length);
    pointer.put(checked(offset, length), source, from, length);
  }

  @Override
  public void close() {
    if (capacity > 0) {
      capacity = 0;
      C.free(address);
    }
  }

  private int checked(int offset, int length) {
    if (capacity == 0) {
      throw new IllegalStateException("Native memory was used after its connection was closed");
    }
    return Objects.checkFromIndexSize(offset, /* size= */ length, capacity);
  }
}
