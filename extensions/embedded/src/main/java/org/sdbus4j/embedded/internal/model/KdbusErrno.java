package org.sdbus4j.embedded.internal.model;

/** The errors that kdbus reports, with their Linux numbers. */
enum KdbusErrno {
  EPERM(1),
  ENOENT(2),
  ESRCH(3),
  ENXIO(6),
  E2BIG(7),
  EBADF(9),
  EAGAIN(11),
  EACCES(13),
  EFAULT(14),
  EBUSY(16),
  EEXIST(17),
  EINVAL(22),
  EMFILE(24),
  ENOTTY(25),
  EMLINK(31),
  EPIPE(32),
  EDOM(33),
  ENAMETOOLONG(36),
  EXFULL(54),
  EBADSLT(57),
  ECOMM(70),
  EBADMSG(74),
  ENOTUNIQ(76),
  EBADFD(77),
  EREMCHG(78),
  EDESTADDRREQ(89),
  EMSGSIZE(90),
  EOPNOTSUPP(95),
  EADDRINUSE(98),
  EADDRNOTAVAIL(99),
  ECONNRESET(104),
  ENOBUFS(105),
  ESHUTDOWN(108),
  ETIMEDOUT(110),
  EREMOTEIO(121),
  ECANCELED(125);

  final int errno;

  KdbusErrno(int errno) {
    this.errno = errno;
  }

  /** Ends the command with this failure if the condition holds. */
  void when(boolean condition) {
    if (condition) {
      throw new CommandException(this);
    }
  }
}
