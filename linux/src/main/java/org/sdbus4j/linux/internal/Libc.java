package org.sdbus4j.linux.internal;

import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import org.sdbus4j.linux.internal.libc.LibcFunctions;

/** The one binding of libc. Initialising this class loads native code, or throws a LinkageError. */
final class Libc {
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int O_NONBLOCK = 0x800;
  static final int O_CLOEXEC = 0x80000;

  static final boolean X86_64 = isX8664();
  static final LibcFunctions C = LibraryLoader.create(LibcFunctions.class).load("c");
  static final Runtime RUNTIME = Runtime.getRuntime(C);

  private Libc() {}

  /** The errno of this thread's last native call. */
  static int errno() {
    return RUNTIME.getLastError();
  }

  /** Passes on a call's result, unless it is negative. */
  static int check(int result, String call) throws ErrnoException {
    if (result < 0) {
      throw ErrnoException.last(call);
    }
    return result;
  }

  static String describe(int errno) {
    return Pointer.wrap(RUNTIME, C.strerror(errno)).getString(0);
  }

  private static boolean isX8664() {
    String system = System.getProperty("os.name", "");
    String processor = System.getProperty("os.arch", "");
    boolean x86 = processor.equals("amd64") || processor.equals("x86_64");
    if (!system.equals("Linux") || !(x86 || processor.equals("aarch64"))) {
      throw new UnsatisfiedLinkError(
          "sdbus4j's native calls need Linux on x86_64 or aarch64, not "
              + system
              + " on "
              + processor);
    }
    return x86;
  }
}
