package org.sdbus4j;

import java.util.List;

/**
 * A key for additional information about a peer. kdbus reports these values in {@link
 * Credentials#get}. On other buses, {@link UnverifiedProcess} can look up some of them.
 *
 * @param <T> the type of the value
 */
@SuppressWarnings("UnusedTypeParameter") // It types Credentials.get and the builder.
public final class Metadata<T> {
  /** The real user id. */
  public static final Metadata<Long> REAL_UID = new Metadata<>("realUid");

  /** The saved user id. */
  public static final Metadata<Long> SAVED_UID = new Metadata<>("savedUid");

  /** The file system user id. */
  public static final Metadata<Long> FS_UID = new Metadata<>("fsUid");

  /** The real group id. */
  public static final Metadata<Long> REAL_GID = new Metadata<>("realGid");

  /** The saved group id. */
  public static final Metadata<Long> SAVED_GID = new Metadata<>("savedGid");

  /** The file system group id. */
  public static final Metadata<Long> FS_GID = new Metadata<>("fsGid");

  /** The id of the sending thread. */
  public static final Metadata<Long> THREAD_ID = new Metadata<>("threadId");

  /** The id of the parent process. */
  public static final Metadata<Long> PARENT_PID = new Metadata<>("parentPid");

  /** The name of the process, which it can set itself. */
  public static final Metadata<String> PROCESS_NAME = new Metadata<>("processName");

  /** The name of the sending thread, which it can set itself. */
  public static final Metadata<String> THREAD_NAME = new Metadata<>("threadName");

  /** The path of the executable. */
  public static final Metadata<String> EXECUTABLE = new Metadata<>("executable");

  /** The command line, which the process can rewrite. */
  public static final Metadata<List<String>> COMMAND_LINE = new Metadata<>("commandLine");

  /** The control group. */
  public static final Metadata<String> CGROUP = new Metadata<>("cgroup");

  /** The effective capabilities, one bit each. */
  public static final Metadata<Long> EFFECTIVE_CAPABILITIES = new Metadata<>("effectiveCaps");

  /** The permitted capabilities, one bit each. */
  public static final Metadata<Long> PERMITTED_CAPABILITIES = new Metadata<>("permittedCaps");

  /** The inheritable capabilities, one bit each. */
  public static final Metadata<Long> INHERITABLE_CAPABILITIES = new Metadata<>("inheritableCaps");

  /** The bounding set of capabilities, one bit each. */
  public static final Metadata<Long> BOUNDING_CAPABILITIES = new Metadata<>("boundingCaps");

  /** The audit session id. */
  public static final Metadata<Long> AUDIT_SESSION = new Metadata<>("auditSession");

  /** The user id that logged in. */
  public static final Metadata<Long> AUDIT_LOGIN_UID = new Metadata<>("auditLoginUid");

  /** The well-known names that the peer owns. */
  public static final Metadata<List<String>> OWNED_NAMES = new Metadata<>("ownedNames");

  /** The description that the peer gave its connection. */
  public static final Metadata<String> DESCRIPTION = new Metadata<>("description");

  /** When the message was sent, in nanoseconds on the monotonic clock. */
  public static final Metadata<Long> MONOTONIC_NANOS = new Metadata<>("monotonicNanos");

  /** When the message was sent, in nanoseconds since 1970. */
  public static final Metadata<Long> REALTIME_NANOS = new Metadata<>("realtimeNanos");

  /** The kernel's sequence number of the message, across all connections. */
  public static final Metadata<Long> KERNEL_SEQUENCE = new Metadata<>("kernelSequence");

  /**
   * The CIPSO or CALIPSO label in the first packet of a TCP connection. Only a server with {@link
   * BusServer.Builder#networkLabels} gives it.
   */
  public static final Metadata<NetworkLabel> NETWORK_LABEL = new Metadata<>("networkLabel");

  private final String name;

  private Metadata(String name) {
    this.name = name;
  }

  @Override
  public String toString() {
    return name;
  }
}
