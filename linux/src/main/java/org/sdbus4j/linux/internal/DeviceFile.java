package org.sdbus4j.linux.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.sdbus4j.linux.internal.Abi.MAP_SHARED;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_NOCTTY;
import static org.sdbus4j.linux.internal.Abi.O_RDWR;
import static org.sdbus4j.linux.internal.Abi.PROT_READ;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.sdbus4j.gvariant.UnixFd;

/**
 * A file that is driven with ioctls and has at most one read-only mapping. Its owner keeps {@link
 * #close} apart from all other calls.
 */
public final class DeviceFile implements AutoCloseable {
  private final UnixFd file;
  private long mapping;
  private long mappedSize;

  /** Opens a file for reading and writing. */
  public DeviceFile(String path) throws ErrnoException {
    if (path.indexOf(0) >= 0) {
      throw new IllegalArgumentException("A path cannot hold a NUL");
    }
    try (NativeMemory name = NativeMemory.terminated(path.getBytes(UTF_8))) {
      int fd = Libc.open(name.address(0), O_RDWR | O_CLOEXEC | O_NOCTTY, 0);
      file = UnixFd.adopt(Libc.check(fd, "open"));
    }
  }

  /** The real user id of this process. */
  public static long realUser() {
    return Integer.toUnsignedLong(Libc.getuid());
  }

  /** The address of a direct buffer, which is good for as long as the buffer is reachable. */
  public static long addressOf(ByteBuffer direct) {
    return Libc.unsigned(NativeMemory.RAW.getDirectBufferAddress(direct));
  }

  /** The descriptor's number. */
  public int number() {
    return file.number();
  }

  /** Gives the result, or the errno negated. */
  public int ioctl(int request, long argument) {
    int result = Libc.ioctl(number(), request, argument);
    return result < 0 ? -Libc.errno() : result;
  }

  /** Maps the start of the file. */
  public void map(long size) throws ErrnoException {
    long address = Libc.mmap(0, size, PROT_READ, MAP_SHARED, number(), 0L);
    if (address == Libc.MAP_FAILED) {
      throw ErrnoException.last("mmap");
    }
    mapping = address;
    mappedSize = size;
  }

  /** Copies a part of the mapping. */
  public byte[] read(long offset, int length) {
    if (mapping == 0) {
      throw new IllegalStateException("The file is not mapped");
    }
    Objects.checkFromIndexSize(offset, /* size= */ length, mappedSize);
    byte[] bytes = new byte[length];
    NativeMemory.RAW.getByteArray(mapping + offset, bytes, 0, length);
    return bytes;
  }

  @Override
  public void close() {
    if (mapping != 0) {
      Libc.munmap(mapping, mappedSize);
      mapping = 0;
    }
    file.close();
  }
}
