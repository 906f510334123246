package org.sdbus4j.internal.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;

/** Reads a security label as kernels and buses report it. */
public final class SecurityLabels {
  private SecurityLabels() {}

  /** The text before the first NUL, which some security modules leave out; null if it is empty. */
  public static @Nullable String decode(byte[] reported) {
    int length = 0;
    while (length < reported.length && reported[length] != 0) {
      length++;
    }
    return length == 0 ? null : new String(reported, 0, length, UTF_8);
  }
}
