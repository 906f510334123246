package org.sdbus4j.linux.internal.libc;

/**
 * The functions of libc for files, pipes and memfds. They are bound apart from {@link
 * LibcFunctions}, so that a program that only connects does not pay for them.
 */
public interface FileFunctions {
  int open(byte[] path, int flags, int mode);

  int pipe2(int[] ends, int flags);

  int memfd_create(byte[] name, int flags);

  int statx(int folder, byte[] path, int flags, int mask, long result);

  long preadv2(int fd, long vectors, int count, long offset, int flags);

  long pwritev2(int fd, long vectors, int count, long offset, int flags);

  long lseek(int fd, long offset, int whence);

  int ftruncate(int fd, long length);

  int poll(long fds, long count, int timeoutMillis);
}
