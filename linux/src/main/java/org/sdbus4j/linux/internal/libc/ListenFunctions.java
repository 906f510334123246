package org.sdbus4j.linux.internal.libc;

/** The functions of libc that only servers need, bound apart so that clients start sooner. */
public interface ListenFunctions {
  int socket(int domain, int type, int protocol);

  int bind(int fd, long address, int length);

  int listen(int fd, int backlog);

  int accept4(int fd, long address, long lengthAddress, int flags);
}
