package org.sdbus4j.spi;

import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;

/**
 * An open connection that moves whole messages. It dispatches nothing, and blocks only in {@link
 * #await}, {@link #watch} and {@link #exchange}.
 *
 * <p>The bus gives out three roles, each to one thread at a time, which may all be at work at once:
 * the <em>writer</em>, the <em>reader</em> and the <em>watcher</em>. A role passes from thread to
 * thread under a lock, so its state needs none. Methods that name no role may be called by any
 * thread.
 *
 * <p>Matches, names and credentials are calls to {@code org.freedesktop.DBus}. A transport with no
 * such peer, as kdbus is, carries them out within {@link #send}, and hands the replies and the
 * bus's signals to the reader in order with all else.
 *
 * <p>An {@link IOException} ends the connection, and its message says why. An unchecked exception
 * refuses one message.
 */
public interface Transport {
  /** A timeout that never passes. */
  long FOREVER = Long.MAX_VALUE;

  /** A message in the transport's format that still lacks its cookie. It is sent at most once. */
  interface Frame {}

  /** The name that the bus gave this connection, or null if the other end is no bus. */
  @Nullable String uniqueName();

  /** The id of the bus or server, as 32 hex digits in lower case; or null if it gave none. */
  default @Nullable String busId() {
    return null;
  }

  /** The highest cookie that the format holds, unsigned: 32 bits or all 64. */
  long maxCookie();

  /** Whether messages can carry descriptors. */
  boolean passesDescriptors();

  /** Whether the bus forgets a call at its timeout, so that no reply can come after that. */
  default boolean expiresCalls() {
    return false;
  }

  /** What the kernel says about the other end of the connection. */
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
   * Serialises a message, refusing all that would make the other end hang up. It is called with no
   * lock held, since the arguments run users' code, which may even send a message itself.
   *
   * @param replyCookie the cookie of the call that this answers, or 0
   */
  Frame encode(Header header, long replyCookie, Arguments arguments);

  /**
   * Writer: writes as much of a frame as fits now and queues the rest, behind what is queued
   * already. The caller may close the frame's descriptors once this returns.
   *
   * @param replyTimeoutNanos how long the caller waits for a reply, or 0 if it wants none
   */
  void send(Frame frame, long cookie, long replyTimeoutNanos) throws IOException;

  /** Whether {@link #exchange} suits this call: nothing is queued, and it goes to another peer. */
  default boolean canExchange(Frame frame) {
    return false;
  }

  /**
   * Sends a call and waits in the same system call, until it is answered, the timeout passes, the
   * thread is interrupted or {@link #cancelExchanges} is called. A reply then goes to the reader as
   * any other does, behind what had arrived before it. Platform threads call this with no lock or
   * role held, several at once, and each goes on to wait as a reader does.
   *
   * @return false if the frame was not sent, and should go to {@link #send} instead
   */
  default boolean exchange(Frame frame, long cookie, long timeoutNanos) throws IOException {
    return false;
  }

  /** Ends every {@link #exchange}, now and from now on. It does not block. */
  default void cancelExchanges() {}

  /** Writer: writes as much of the queue as fits now. */
  void flush() throws IOException;

  /**
   * The weight of the write queue, which is 0 only if it is empty. Each queued descriptor weighs as
   * much as 64 KiB, so that one limit bounds both.
   */
  long queuedBytes();

  /**
   * Writer: tells the other end that nothing follows what has been written.
   *
   * @return whether to read on until it hangs up, as proof that it has taken in everything
   */
  boolean endOutput() throws IOException;

  /**
   * Names who is told when the bus has dropped messages for this connection, as only kdbus does.
   * The listener runs within {@link #receive}, ahead of all packets that follow the gap. This is
   * called at most once, before the first read.
   */
  default void reportLossesTo(Consumer<BusException> listener) {}

  /**
   * Reader: takes a bounded batch of what has arrived, with as few system calls as possible. No
   * whole message stays behind in a buffer that {@link #await} and {@link #watch} cannot see.
   *
   * @return false if nothing at all had arrived
   * @throws IOException at the end of the stream, or for a malformed message, after the messages
   *     before it have gone to the sink
   */
  boolean receive(Consumer<Packet> sink) throws IOException;

  /**
   * Reader: waits until there is something to receive (if asked for), until queued bytes can be
   * written, or for {@link #wakeReader}, an interrupt or the timeout. It may return early, and
   * leaves the interrupt flag set.
   *
   * @param input whether arrivals end the wait; a hang-up always does
   * @return whether {@link #receive} is worth calling, which after a hang-up it always is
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
   * A hint that arrivals need not wake the watcher, not even from a {@link #watch} in progress,
   * because a caller is about to read them itself. Unmuting must wake it if something has arrived.
   * Calls never overlap. A transport that cannot do this cheaply ignores the hint.
   */
  void muteWatcher(boolean muted);

  /** Ends the current {@link #watch}, or else the next, muted or not. */
  void wakeWatcher();

  /**
   * Hangs up and frees all that the connection holds, queued descriptors too. It is called once,
   * when no thread is inside another method, and afterwards only the getters and {@link #encode}
   * are. It must not block.
   */
  void close();
}
