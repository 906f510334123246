package org.sdbus4j;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Who a peer is, as the kernel or the bus vouches for it. What they did not report is empty.
 * Compare {@code sd_bus_creds}.
 */
public final class Credentials {
  private final OptionalLong uid;
  private final OptionalLong gid;
  private final OptionalLong pid;
  private final @Nullable List<Long> groups;
  private final @Nullable String securityLabel;
  private final Map<Metadata<?>, Object> metadata;

  private Credentials(Builder known) {
    uid = known.uid;
    gid = known.gid;
    pid = known.pid;
    groups = known.groups;
    securityLabel = known.securityLabel;
    metadata = Map.copyOf(known.metadata);
  }

  /** Starts credentials with nothing known, for a transport or a test. */
  public static Builder builder() {
    return new Builder();
  }

  /** The effective user id. */
  public OptionalLong uid() {
    return uid;
  }

  /** The effective group id. A classic bus reports only {@link #groups()}, which include it. */
  public OptionalLong gid() {
    return gid;
  }

  /** The process id. Process ids are reused, so never decide access by looking one up. */
  public OptionalLong pid() {
    return pid;
  }

  /** All of the peer's group ids. */
  public Optional<List<Long>> groups() {
    return Optional.ofNullable(groups);
  }

  /** The label from the kernel's security module, without its closing NUL. */
  public Optional<String> securityLabel() {
    return Optional.ofNullable(securityLabel);
  }

  /** A further fact. Only kdbus reports these; see also {@link UnverifiedProcess}. */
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

    /** Sets all group ids. */
    public Builder groups(List<Long> value) {
      groups = List.copyOf(value);
      return this;
    }

    /** Sets the security label; null stands for none. */
    public Builder securityLabel(@Nullable String value) {
      securityLabel = value;
      return this;
    }

    /** Sets a further fact. */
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
