package org.sdbus4j.internal.object;

import org.sdbus4j.Guard;
import org.sdbus4j.internal.support.ThisUser;

/** Lets in root and this process's user. If that user is not known, it throws for all but root. */
public final class OwnUserGuard implements Guard {
  private static final long UNKNOWN = -1;

  // Read at the first request, since every system bus has this guard and few ever use it.
  private volatile long own = UNKNOWN;

  @Override
  public boolean allows(Request request) {
    long caller = request.credentials().uid().orElse(UNKNOWN);
    return caller == 0 || (caller != UNKNOWN && caller == own());
  }

  private long own() {
    long known = own;
    if (known == UNKNOWN) {
      known = ThisUser.uid();
      own = known;
    }
    return known;
  }
}
