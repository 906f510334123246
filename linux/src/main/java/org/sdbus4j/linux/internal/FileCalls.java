package org.sdbus4j.linux.internal;

import jnr.ffi.LibraryLoader;
import org.sdbus4j.linux.internal.libc.FileFunctions;

/** The binding of libc's file functions, made when this class is first used. */
final class FileCalls {
  static final int F_GETFL = 3;
  static final int O_RDONLY = 0;
  static final int O_WRONLY = 1;
  static final int O_RDWR = 2;

  static final FileFunctions FILES = bind();

  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int STATX_TYPE_AND_SIZE = 0x201;
  private static final int S_IFMT = 0xf000;
  private static final int S_IFREG = 0x8000;
  private static final int S_IFBLK = 0x6000;

  // struct statx
  private static final int STX_MODE = 28;
  private static final int STX_SIZE = 40;
  private static final int STATX_LENGTH = 256;

  /** What kind of file is behind a descriptor, and the size of a regular one. */
  record Status(boolean isRegular, boolean isBlockDevice, long size) {}

  private FileCalls() {}

  /** Throws a LinkageError if native code cannot load. */
  static void load() {}

  static Status status(int fd) throws ErrnoException {
    try (NativeMemory result = new NativeMemory(STATX_LENGTH)) {
      // Unlike struct stat, this one is laid out alike on every processor.
      Libc.check(
          FILES.statx(fd, new byte[1], AT_EMPTY_PATH, STATX_TYPE_AND_SIZE, result.address(0)),
          "Cannot examine a file descriptor");
      int kind = result.getShort(STX_MODE) & S_IFMT;
      return new Status(kind == S_IFREG, kind == S_IFBLK, result.getLong(STX_SIZE));
    }
  }

  private static FileFunctions bind() {
    // Libc checks the platform. Loaded later, it would overwrite the errno that it is asked for.
    Libc.errno();
    return LibraryLoader.create(FileFunctions.class).load("c");
  }
}
