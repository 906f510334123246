package org.sdbus4j.embedded.internal.model;

import org.sdbus4j.kdbus.internal.abi.Limits;

/**
 * How much a domain lets its users hold.
 *
 * @param messages the unread messages that one user may have queued at one receiver
 * @param descriptors the descriptors in those messages
 * @param memfdBytes the memfd content in those messages
 * @param minPoolBytes the size that a smaller pool is counted as. Half of a pool is for unread
 *     messages, and a user's share is a third of what the other users leave of that half.
 * @param pendingCalls the calls that one connection may wait on
 * @param matches the matches of one connection
 * @param names the names that one connection may own or wait for
 * @param connections the connections of one user
 * @param buses the buses of one user
 */
public record DomainLimits(
    int messages,
    int descriptors,
    long memfdBytes,
    long minPoolBytes,
    int pendingCalls,
    int matches,
    int names,
    int connections,
    int buses) {
  private static final long MIB = 1 << 20;

  /** The kernel's limits. */
  public static final DomainLimits KERNEL =
      new DomainLimits(
          Limits.CONN_MAX_MSGS,
          Limits.CONN_MAX_FDS_PER_USER,
          Long.MAX_VALUE,
          0,
          Limits.CONN_MAX_REQUESTS_PENDING,
          Limits.MATCH_MAX,
          Limits.CONN_MAX_NAMES,
          Limits.USER_MAX_CONN,
          Limits.USER_MAX_BUSES);

  /**
   * Limits that only a runaway program meets. A lone user may queue 256 MiB at a receiver; memory
   * is taken only for what is queued.
   */
  public static final DomainLimits GENEROUS =
      new DomainLimits(
          1_000_000, 1024, 256 * MIB, 6 * 256 * MIB, 100_000, 100_000, 50_000, 100_000, 1024);
}
