package org.sdbus4j.internal.object;

import org.sdbus4j.Guard;

/** The guard that lets everyone in, and so need not be asked. */
public enum OpenGuard implements Guard {
  INSTANCE;

  @Override
  public boolean allows(Request request) {
    return true;
  }

  @Override
  public boolean guardsReads() {
    return false;
  }
}
