package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.S_IFBLK;
import static org.sdbus4j.linux.internal.Abi.S_IFMT;
import static org.sdbus4j.linux.internal.Abi.S_IFREG;
import static org.sdbus4j.linux.internal.Libc.ABI;

/** What kind of file is behind a descriptor, and the size of a regular one. */
record FileStatus(boolean isRegular, boolean isBlockDevice, long size) {
  static FileStatus of(int fd) throws ErrnoException {
    try (NativeMemory result = new NativeMemory(ABI.statSize)) {
      Libc.check(Libc.fstat(fd, result.address(0)), "Cannot examine a file descriptor");
      int kind = result.getInt(ABI.stMode) & S_IFMT;
      return new FileStatus(kind == S_IFREG, kind == S_IFBLK, result.getLong(ABI.stSize));
    }
  }
}
