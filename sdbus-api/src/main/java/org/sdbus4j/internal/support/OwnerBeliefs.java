package org.sdbus4j.internal.support;

import java.util.Collection;

/**
 * Keeps its own record of who is on the bus, which is checked whenever changes of owner may have
 * been lost. The handler of a match takes part by implementing this. The methods run as callbacks,
 * in wire order.
 */
public interface OwnerBeliefs {
  /** A check starts, and will answer for these names. */
  Collection<String> namesToCheck();

  /** Who owned a name at that sequence number; empty for nobody. It may be another's name. */
  void checked(String name, String owner, long sequence);
}
