package org.sdbus4j.embedded.internal.model;

/** Whom quotas are charged to: a user, all who come through one custom endpoint, or the bus. */
final class Account {
  int connections;
  int buses;
}
