package org.sdbus4j.embedded.internal.model;

import org.jspecify.annotations.Nullable;

/**
 * A file through which a bus is reached. A custom one lets its connections do nothing that its own
 * policy does not allow, whoever they are.
 */
final class EndpointFile {
  final BusNode bus;
  final String name;
  final Identity maker;
  final long access;
  final NamePolicy policy = new NamePolicy();

  /** The account that all connections share, which only a custom endpoint has. */
  final @Nullable Account account;

  EndpointFile(BusNode bus, String name, Identity maker, long access, @Nullable Account account) {
    this.bus = bus;
    this.name = name;
    this.maker = maker;
    this.access = access;
    this.account = account;
  }

  boolean isCustom() {
    return account != null;
  }

  /** Whether one who comes through here has the rights of the bus's owner. */
  boolean isOwner(Identity opener) {
    return !isCustom()
        && (opener.user().effective() == bus.creator.user().effective() || opener.isPrivileged());
  }
}
