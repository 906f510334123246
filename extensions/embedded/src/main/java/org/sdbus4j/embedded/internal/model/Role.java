package org.sdbus4j.embedded.internal.model;

import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** What a connection is for, which decides the commands that it may give. */
enum Role {
  ORDINARY,
  ACTIVATOR,
  POLICY_HOLDER,
  MONITOR;

  static Role of(long helloFlags) {
    long role = helloFlags & ~Kdbus.HELLO_ACCEPT_FD;
    KdbusErrno.EINVAL.when(Long.bitCount(role) > 1);
    if (role == Kdbus.HELLO_ACTIVATOR) {
      return ACTIVATOR;
    }
    if (role == Kdbus.HELLO_POLICY_HOLDER) {
      return POLICY_HOLDER;
    }
    return role == Kdbus.HELLO_MONITOR ? MONITOR : ORDINARY;
  }

  boolean isNamed() {
    return this == ACTIVATOR || this == POLICY_HOLDER;
  }

  boolean permits(IoctlCommand command) {
    return switch (command) {
      case UPDATE, LIST, CONN_INFO, BUS_CREATOR_INFO -> true;
      case RECV, FREE -> this != POLICY_HOLDER;
      default -> this == ORDINARY;
    };
  }
}
