package org.sdbus4j.linux.internal.libc;

/** The functions of libc that kdbus needs, bound apart so that other programs do not pay. */
public interface DeviceFunctions {
  int ioctl(int fd, long request, long argument);

  /**
   * Takes the offset as one Long. The machine code that jnr-ffi generates on x86_64 garbles a call
   * with six arguments, and a variadic call goes through libffi instead.
   */
  long mmap(long address, long length, int protection, int flags, int fd, Object... offset);

  int munmap(long address, long length);

  long pread(int fd, long buffer, long count, long offset);

  long pwrite(int fd, long buffer, long count, long offset);

  int getuid();
}
