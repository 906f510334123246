package org.sdbus4j.linux.internal;

import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import org.sdbus4j.gvariant.internal.Descriptor;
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

  static {
    Descriptor.provide(new LibcDescriptorCalls());
  }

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
    String fault = NativeDiagnosis.platformFault();
    if (fault != null) {
      throw new UnsatisfiedLinkError(fault);
    }
    return !"aarch64".equals(System.getProperty("os.arch"));
  }
}
