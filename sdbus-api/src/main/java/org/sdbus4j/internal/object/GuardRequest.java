package org.sdbus4j.internal.object;

import org.sdbus4j.Credentials;
import org.sdbus4j.Guard;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.internal.Excerpt;

/** What a guard is asked. Two of one call are equal if they ask one export the same. */
record GuardRequest(
    ServedCall call,
    Message message,
    Registration.Typed origin,
    Guard.Action action,
    String path,
    String interfaceName,
    String member)
    implements Guard.Request {
  @Override
  public Credentials credentials() {
    return call.credentials();
  }

  @Override
  public String toString() {
    return action + " " + interfaceName + "." + member + " at " + Excerpt.of(path);
  }
}
