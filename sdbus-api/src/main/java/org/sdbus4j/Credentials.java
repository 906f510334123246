package org.sdbus4j;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.StringJoiner;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;

/**
 * A peer's identity, as reported by the kernel or the bus. Values that they did not report are
 * empty. Compare {@code sd_bus_creds}.
 */
public final class Credentials {
  private final OptionalLong uid;
  private final OptionalLong gid;
  private final OptionalLong pid;
  private final @Nullable List<Long> groups;
  private final @Nullable String securityLabel;
  private final Map<Metadata<?>, Object> metadata;
  private final @Nullable Supplier<Optional<UnixFd>> pidfds;

  private Credentials(Builder known) {
    uid = known.uid;
    gid = known.gid;
    pid = known.pid;
    groups = known.groups;
    securityLabel = known.securityLabel;
    metadata = Map.copyOf(known.metadata);
    pidfds = known.pidfds;
  }

  /** Returns an empty builder, for a transport or a test. */
  public static Builder builder() {
    return new Builder();
  }

  /** The effective user id. */
  public OptionalLong uid() {
    return uid;
  }

  /**
   * The effective group id. Buses other than kdbus report only {@link #groups()}, which include it.
   */
  public OptionalLong gid() {
    return gid;
  }

  /**
   * The process id. Process ids are reused, so never use one to look up data for access control.
   */
  public OptionalLong pid() {
    return pid;
  }

  /**
   * Opens a pidfd for the process that opened the peer's connection. Unlike {@link #pid()}, a pidfd
   * always refers to the same process. Each call returns a new descriptor, which you must close;
   * this object keeps none. On a bus, this method makes a blocking call each time. Compare {@code
   * sd_bus_creds_get_pidfd_dup}.
   *
   * @return empty if no pidfd is available: before Linux 6.5, on kdbus or TCP, on a bus that sends
   *     no {@code ProcessFD}, or on a connection that passes no descriptors
   * @throws BusException with ENXIO if the peer has left the bus, and with another error if the
   *     connection is closed or this process has too many open files
   */
  public Optional<UnixFd> openPidfd() {
    return pidfds == null ? Optional.empty() : pidfds.get();
  }

  /** All of the peer's group ids. */
  public Optional<List<Long>> groups() {
    return Optional.ofNullable(groups);
  }

  /** The label from the kernel's security module, without its trailing NUL. */
  public Optional<String> securityLabel() {
    return Optional.ofNullable(securityLabel);
  }

  /** Additional metadata. Only kdbus reports it; see also {@link UnverifiedProcess}. */
  @SuppressWarnings("unchecked") // The builder stores a T under each Metadata<T>.
  public <T> Optional<T> get(Metadata<T> fact) {
    return Optional.ofNullable((T) metadata.get(fact));
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "Credentials[", "]");
    uid().ifPresent(value -> text.add("uid=" + value));
    gid().ifPresent(value -> text.add("gid=" + value));
    pid().ifPresent(value -> text.add("pid=" + value));
    groups().ifPresent(value -> text.add("groups=" + value));
    securityLabel().ifPresent(value -> text.add("label=" + value));
    return text.toString();
  }

  /** Collects what is known about a peer. */
  public static final class Builder {
    private OptionalLong uid = OptionalLong.empty();
    private OptionalLong gid = OptionalLong.empty();
    private OptionalLong pid = OptionalLong.empty();
    private @Nullable List<Long> groups;
    private @Nullable String securityLabel;
    private @Nullable Supplier<Optional<UnixFd>> pidfds;

    private final Map<Metadata<?>, Object> metadata = new HashMap<>();

    private Builder() {}

    /** Sets the effective user id. */
    public Builder uid(long value) {
      uid = OptionalLong.of(value);
      return this;
    }

    /** Sets the effective group id. */
    public Builder gid(long value) {
      gid = OptionalLong.of(value);
      return this;
    }

    /** Sets the process id. */
    public Builder pid(long value) {
      pid = OptionalLong.of(value);
      return this;
    }

    /** Sets what {@link #openPidfd} calls. It must open a new descriptor each time. */
    public Builder pidfd(Supplier<Optional<UnixFd>> opener) {
      pidfds = opener;
      return this;
    }

    /** Sets all group ids. */
    public Builder groups(List<Long> value) {
      groups = List.copyOf(value);
      return this;
    }

    /** Sets the security label, or null for none. */
    public Builder securityLabel(@Nullable String value) {
      securityLabel = value;
      return this;
    }

    /** Sets an item of additional metadata. */
    public <T> Builder put(Metadata<T> fact, T value) {
      metadata.put(fact, value instanceof List<?> list ? List.copyOf(list) : value);
      return this;
    }

    /** Makes the credentials. */
    public Credentials build() {
      return new Credentials(this);
    }
  }
}
