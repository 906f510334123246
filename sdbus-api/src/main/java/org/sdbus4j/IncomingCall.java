package org.sdbus4j;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.object.ServedCall;

/**
 * A method call that this process must answer, once, from any thread.
 *
 * <p>If the caller expects no reply, answering sends nothing. A second answer throws {@link
 * IllegalStateException}. An answer that fails because of invalid arguments does not count.
 */
public sealed interface IncomingCall permits ServedCall {
  /**
   * The call that this thread is handling. Use it in an exported method, getter, setter or subtree
   * to identify the caller. Compare {@code sd_bus_get_current_message}.
   *
   * @throws IllegalStateException outside such a method, or in a getter that runs for a signal
   */
  static IncomingCall current() {
    return ServedCall.current();
  }

  /**
   * The call, with its sender and arguments. The arguments stay available as long as you keep this
   * object. If your code never called {@link #current()} for a deferred call, the library keeps
   * only the header.
   */
  Message message();

  /** The connection that the call came on. Compare {@code sd_bus_message_get_bus}. */
  Bus bus();

  /**
   * The caller's credentials, as reported by the kernel or the bus. On a bus other than kdbus, the
   * first request for each caller is a blocking call. Compare {@code sd_bus_query_sender_creds}.
   *
   * <p>On dbus-broker 34 and newer, a connection that passes no descriptors gets only the uid and
   * the pid, because that bus disconnects it if it asks for more. The library detects this once,
   * with a second, short-lived connection.
   *
   * @throws BusException with ENXIO if the caller has already left the bus, and with another error,
   *     never AccessDenied, if the bus did not report the credentials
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
