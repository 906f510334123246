package org.sdbus4j.linux.internal;

/** The functions of libc that kdbus needs, bound apart so that other programs do not pay. */
public interface DeviceFunctions {
  int ioctl(int fd, long request, long argument);

  long mmap(long address, long length, int protection, int flags, int fd, long offset);

  int munmap(long address, long length);

  long pread(int fd, long buffer, long count, long offset);

  long pwrite(int fd, long buffer, long count, long offset);

  int getuid();
}
