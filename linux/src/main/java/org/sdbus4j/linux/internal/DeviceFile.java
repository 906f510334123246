package org.sdbus4j.linux.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Objects;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.libc.DeviceFunctions;

/**
 * A file that is driven with ioctls and has at most one read-only mapping. Its owner keeps {@link
 * #close} apart from all other calls.
 */
public final class DeviceFile implements AutoCloseable {
  static final DeviceFunctions CALLS = bind();

  private static final int PROT_READ = 1;
  private static final int MAP_SHARED = 1;

  private final UnixFd file;
  private @Nullable Pointer mapping;
  private long mappedSize;

  /** Opens a file for reading and writing. */
  public DeviceFile(String path) throws ErrnoException {
    if (path.indexOf(0) >= 0) {
      throw new IllegalArgumentException("A path cannot hold a NUL");
    }
    byte[] name = path.concat("\0").getBytes(UTF_8);
    int flags = FileCalls.O_RDWR | Libc.O_CLOEXEC | NewDescriptors.O_NOCTTY;
    file = UnixFd.adopt(Libc.check(FileCalls.FILES.open(name, flags, 0), "open"));
  }

  /** The real user id of this process. */
  public static long realUser() {
    return Integer.toUnsignedLong(CALLS.getuid());
  }

  /** The address of a direct buffer, which is good for as long as the buffer is reachable. */
  public static long addressOf(ByteBuffer direct) {
    return Pointer.wrap(Libc.RUNTIME, direct).address();
  }

  /** The descriptor's number. */
  public int number() {
    return file.number();
  }

  /** Gives the result, or the errno negated. */
  public int ioctl(int request, long argument) {
    int result = CALLS.ioctl(number(), Integer.toUnsignedLong(request), argument);
    return result < 0 ? -Libc.errno() : result;
  }

  /** Maps the start of the file. */
  public void map(long size) throws ErrnoException {
    long address = CALLS.mmap(0, size, PROT_READ, MAP_SHARED, number(), 0L);
    if (address == -1) {
      throw ErrnoException.last("mmap");
    }
    mapping = Pointer.wrap(Libc.RUNTIME, address);
    mappedSize = size;
  }

  /** Copies a part of the mapping. */
  public byte[] read(long offset, int length) {
    if (mapping == null) {
      throw new IllegalStateException("The file is not mapped");
    }
    Objects.checkFromIndexSize(offset, /* size= */ length, mappedSize);
    byte[] bytes = new byte[length];
    mapping.get(offset, bytes, 0, length);
    return bytes;
  }

  @Override
  public void close() {
    if (mapping != null) {
      CALLS.munmap(mapping.address(), mappedSize);
      mapping = null;
    }
    file.close();
  }

  private static DeviceFunctions bind() {
    FileCalls.load();
    return LibraryLoader.create(DeviceFunctions.class).load("c");
  }
}
