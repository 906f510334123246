package org.sdbus4j;

import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.object.ServedCall;

/**
 * A method call that this process is to answer, once, from any thread.
 *
 * <p>If the caller wants no reply, answering sends nothing. A second answer throws {@link
 * IllegalStateException}. An answer whose arguments are refused does not count.
 */
public sealed interface IncomingCall permits ServedCall {
  /** The call. */
  Message message();

  /** Replies with no arguments. */
  void reply();

  /** Replies with one argument for each type. Compare {@code sd_bus_reply_method_return}. */
  void reply(String signature, Object... arguments);

  /** Replies with the members of a tuple. */
  void reply(Variant tuple);

  /** Replies with the error's name and message. Compare {@code sd_bus_reply_method_error}. */
  void fail(BusException error);
}
