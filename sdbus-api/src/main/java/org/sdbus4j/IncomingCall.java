package org.sdbus4j;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.object.ServedCall;

/**
 * A method call that this process is to answer, once, from any thread.
 *
 * <p>If the caller wants no reply, answering sends nothing. A second answer throws {@link
 * IllegalStateException}. An answer whose arguments are refused does not count.
 */
public sealed interface IncomingCall permits ServedCall {
  /**
   * The call that this thread is serving, for a typed method, getter, setter or subtree that wants
   * to know its caller. Compare {@code sd_bus_get_current_message}.
   *
   * @throws IllegalStateException outside such a method, as when a getter is run for a broadcast
   */
  static IncomingCall current() {
    return ServedCall.current();
  }

  /**
   * The call, with its sender and arguments. It stays whole for as long as this object is kept. Of
   * a deferred call for which nobody took {@link #current()}, the library keeps only the header.
   */
  Message message();

  /** The connection that the call came on. Compare {@code sd_bus_message_get_bus}. */
  Bus bus();

  /**
   * Who the caller is, as the kernel or the bus vouches for it. On a classic bus, the first request
   * for each caller is a blocking call. Compare {@code sd_bus_query_sender_creds}.
   *
   * @throws BusException with ENXIO if the caller has left the bus before it could be asked, and
   *     with another error, never AccessDenied, if the bus did not say
   */
  Credentials credentials();

  /**
   * Completes, as a callback, if the caller leaves the bus or the connection ends while this call
   * is unanswered. After an answer it never completes.
   */
  CompletableFuture<@Nullable Void> whenCallerGone();

  /** Replies with no arguments. */
  void reply();

  /** Replies with one argument for each type. Compare {@code sd_bus_reply_method_return}. */
  void reply(String signature, Object... arguments);

  /** Replies with the members of a tuple. */
  void reply(Variant tuple);

  /** Replies with the error's name and message. Compare {@code sd_bus_reply_method_error}. */
  void fail(BusException error);
}
