package org.sdbus4j;

/** Answers the calls to a path. Compare {@code sd_bus_message_handler_t}. */
@FunctionalInterface
public interface CallHandler {
  /**
   * Handles a call. The handler may reply now, or later from any thread.
   *
   * @return false to pass the call to the next handler; after the last, the caller gets
   *     UnknownMethod
   * @throws Exception to fail the call. A {@link BusException} reaches the caller with its name and
   *     message, and a {@link org.sdbus4j.gvariant.ValueException} as InvalidArgs. Any other
   *     exception is logged, and the caller gets Failed with no details.
   */
  boolean handle(IncomingCall call) throws Exception;
}
