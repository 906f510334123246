package org.sdbus4j.linux.internal.libc;

/**
 * The functions of libc that are bound, with addresses as plain numbers so that a call converts and
 * allocates nothing. Code is generated for each method at start-up: keep them few.
 */
public interface LibcFunctions {
  long calloc(long count, long size);

  void free(long address);

  long strerror(int errno);

  int close(int fd);

  int fcntl(int fd, int command, long argument);

  long sendmsg(int fd, long message, int flags);

  long recvmsg(int fd, long message, int flags);

  int shutdown(int fd, int how);

  int getsockopt(int fd, int level, int name, long value, long lengthAddress);

  int setsockopt(int fd, int level, int name, long value, int length);

  int ppoll(long fds, long count, long timeout, long signalMask);

  int eventfd(int initial, int flags);

  int eventfd_read(int fd, long valueAddress);

  int eventfd_write(int fd, long value);

  int epoll_create1(int flags);

  int epoll_ctl(int epoll, int operation, int fd, long event);

  int epoll_wait(int epoll, long events, int capacity, int timeoutMillis);
}
