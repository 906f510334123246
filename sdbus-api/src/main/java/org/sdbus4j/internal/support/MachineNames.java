package org.sdbus4j.internal.support;

import java.util.regex.Pattern;

/** The names that systemd-machined gives to containers. */
public final class MachineNames {
  /** The name of the host itself. */
  public static final String LOCAL = ".host";

  private static final Pattern CONTAINER =
      Pattern.compile("(?=.{1,64}$)\\p{Alnum}[\\w-]*(\\.\\p{Alnum}[\\w-]*)*");

  private MachineNames() {}

  /** Whether the text is the name of a container, or {@link #LOCAL}. */
  public static boolean isValid(String name) {
    return name.equals(LOCAL) || CONTAINER.matcher(name).matches();
  }
}
