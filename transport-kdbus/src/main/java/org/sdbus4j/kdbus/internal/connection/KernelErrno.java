package org.sdbus4j.kdbus.internal.connection;

/** The errnos that kdbus gives beyond those in {@link org.sdbus4j.Errno}. */
final class KernelErrno {
  static final int ENOTTY = 25;
  static final int EMLINK = 31;
  static final int EXFULL = 54;
  static final int EBADSLT = 57;
  static final int ECOMM = 70;
  static final int ESHUTDOWN = 108;

  private KernelErrno() {}
}
