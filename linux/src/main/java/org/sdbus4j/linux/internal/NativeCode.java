package org.sdbus4j.linux.internal;

import org.jspecify.annotations.Nullable;

/** Whether native code can be used. It is tried once, since only the first failure says why. */
public final class NativeCode {
  private static final @Nullable String FAILURE = load();

  private NativeCode() {}

  /** Why there is no native code, as "native code did not load: ...", or null once it is loaded. */
  public static @Nullable String failure() {
    return FAILURE;
  }

  /** The same for an error of a later call, as when a library or a function is missing. */
  public static String explain(LinkageError error) {
    return FAILURE != null ? FAILURE : NativeDiagnosis.ofLaterCall(error);
  }

  /** Whether this is Linux on a processor whose struct layouts are not known. */
  public static boolean lacksOnlyLayouts() {
    return "Linux".equals(System.getProperty("os.name")) && Abi.current() == null;
  }

  private static @Nullable String load() {
    try {
      var unused = Libc.errno();
      return null;
    } catch (LinkageError e) {
      return NativeDiagnosis.of(e);
    }
  }
}
