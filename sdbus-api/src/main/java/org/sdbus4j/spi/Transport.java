package org.sdbus4j.spi;

import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;

/**
 * An open connection that sends and receives whole messages. It dispatches nothing, and blocks only
 * in {@link #await}, {@link #watch} and {@link #exchange}. A <em>cookie</em> is a message's serial
 * number.
 *
 * <p>The library assigns three roles: the <em>writer</em>, the <em>reader</em> and the
 * <em>watcher</em>. One thread at a time has each role, and all three may be active at once. A role
 * passes between threads under a lock, so state that only one role uses needs no lock of its own.
 * Any thread may call the methods that name no role.
 *
 * <p>Matches, names and credentials are calls to {@code org.freedesktop.DBus}. A transport without
 * that peer, such as kdbus, performs these calls inside {@link #send}. It delivers the replies and
 * the bus's signals to the reader, in order with all other messages.
 *
 * <p>An {@link IOException} ends the connection, and its message gives the reason. An unchecked
 * exception rejects one message.
 */
public interface Transport {
  /** An infinite timeout. */
  long FOREVER = Long.MAX_VALUE;

  /** A message in the transport's format that still lacks its cookie. It is sent at most once. */
  interface Frame {}

  /** The name that the bus gave this connection, or null if the other end is not a bus. */
  @Nullable String uniqueName();

  /** The id of the bus or server, as 32 hex digits in lower case; or null if it gave none. */
  default @Nullable String busId() {
    return null;
  }

  /** The highest cookie that the format allows, unsigned: 32 or 64 bits. */
  long maxCookie();

  /** Whether messages can carry descriptors. */
  boolean passesDescriptors();

  /** The credentials of the other end of the connection, as reported by the kernel. */
  Credentials peerCredentials();

  /**
   * The credentials of a name's owner, where the transport knows more than {@code
   * GetConnectionCredentials} can carry; otherwise null. It may be called even after {@link
   * #close}, and then fails.
   *
   * @throws BusException named NameHasNoOwner if there is none
   */
  default @Nullable Credentials credentialsOf(String name) {
    return null;
  }

  /**
   * Serialises a message, and rejects anything that would make the other end disconnect. It is
   * called with no lock held, because the arguments run user code, which may itself send a message.
   *
   * @param replyCookie the cookie of the call that this answers, or 0
   */
  Frame encode(Header header, long replyCookie, Arguments arguments);

  /**
   * Writer: writes as much of a frame as fits now, and appends the rest to the write queue. The
   * caller may close the frame's descriptors after this returns.
   *
   * @param replyTimeoutNanos how long the caller waits for a reply, or 0 if it wants none
   */
  void send(Frame frame, long cookie, long replyTimeoutNanos) throws IOException;

  /**
   * Whether {@link #exchange} can send this call: nothing is queued, and it goes to another peer.
   */
  default boolean canExchange(Frame frame) {
    return false;
  }

  /**
   * Sends a call and waits in the same system call, until the call is answered, the timeout passes,
   * the thread is interrupted or {@link #cancelExchanges} is called. The reply then goes to the
   * reader like any other message, after the messages that arrived before it. Several platform
   * threads may call this at once, with no lock or role held, so cookies may be sent out of order.
   * Each thread then waits for its reply as a reader.
   *
   * @return false if the frame was not sent, and should go to {@link #send} instead
   */
  default boolean exchange(Frame frame, long cookie, long timeoutNanos) throws IOException {
    return false;
  }

  /** Ends all current and future calls of {@link #exchange}. It does not block. */
  default void cancelExchanges() {}

  /** Writer: writes as much of the queue as fits now. */
  void flush() throws IOException;

  /**
   * The size of the write queue, which is 0 only if the queue is empty. Each queued descriptor
   * counts as 64 KiB, so that one limit covers both bytes and descriptors.
   */
  long queuedBytes();

  /**
   * Writer: tells the other end that no more data follows.
   *
   * @return whether to keep reading until the other end disconnects, which proves that it has read
   *     everything
   */
  boolean endOutput() throws IOException;

  /**
   * Sets the listener to call when the bus reports that it has dropped messages for this
   * connection, as only kdbus does. The listener runs inside {@link #receive}, before the packets
   * that follow the loss. This method is called at most once, before the first read.
   */
  default void reportLossesTo(Consumer<BusException> listener) {}

  /**
   * Reader: reads a limited batch of the messages that have arrived, with as few system calls as
   * possible. No complete message may remain in a buffer that {@link #await} and {@link #watch}
   * cannot see.
   *
   * @return false if nothing at all had arrived
   * @throws IOException at the end of the stream, or for a malformed message, after the messages
   *     before it have gone to the sink
   */
  boolean receive(Consumer<Packet> sink) throws IOException;

  /**
   * Reader: waits until there is something to receive (if requested), until queued bytes can be
   * written, or for {@link #wakeReader}, an interrupt or the timeout. It may return early, and
   * leaves the interrupt flag set.
   *
   * @param input whether incoming data ends the wait; a disconnect always does
   * @return whether to call {@link #receive}; always true after a disconnect
   */
  boolean await(boolean input, long timeoutNanos) throws IOException;

  /** Ends the current {@link #await}, or else the next. */
  void wakeReader();

  /**
   * Watcher: waits until there is something to receive, or for {@link #wakeWatcher} or the timeout.
   * It may return early. The watcher is an idle background thread, which leaves the reader's role
   * free for callers while it waits.
   *
   * @return whether {@link #receive} is worth calling
   */
  boolean watch(long timeoutNanos) throws IOException;

  /**
   * A hint that incoming data need not wake the watcher, even from a {@link #watch} in progress,
   * because a caller is about to read the data itself. Unmuting must wake the watcher if data has
   * arrived. Calls never overlap. A transport that cannot do this cheaply ignores the hint.
   */
  void muteWatcher(boolean muted);

  /** Ends the current {@link #watch}, or else the next, muted or not. */
  void wakeWatcher();

  /**
   * Disconnects and frees all resources, including queued descriptors. It is called once, when no
   * thread is inside another method. Afterwards, only the getters and {@link #encode} are called.
   * It must not block.
   */
  void close();
}
