package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.dbus1.internal.sasl.SaslClient;
import org.sdbus4j.dbus1.internal.sasl.SaslLines;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.internal.support.MessageLimit;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * Takes a client from a fresh stream to a transport, by authentication and then Hello. Whatever
 * follows the last answer stays in the stream, where waiting for it works.
 */
final class Handshake implements Consumer<Packet> {
  private static final int HELLO_SERIAL = 1;
  private static final String DRIVER = "org.freedesktop.DBus";

  /** dbus-daemon's default, past which it hangs up. It has no way to ask for the real limit. */
  private static final int DAEMON_MAX_DESCRIPTORS = 16;

  /** dbus-broker takes as many descriptors as the kernel, and gives all it says this one serial. */
  private static final long BROKER_SERIAL = 0xffffffffL;

  private static final long SHORTEST_PAUSE = 20_000;
  private static final long LONGEST_PAUSE = 500_000_000;

  private final ByteStream stream;
  private final ConnectDeadline deadline;
  private final long sizeLimit;
  private @Nullable Packet firstMessage;

  Handshake(ByteStream stream, ConnectDeadline deadline, long sizeLimit) {
    this.sizeLimit = sizeLimit;
    this.stream = stream;
    this.deadline = deadline;
  }

  /** On failure the stream is still the caller's to close. */
  Transport run(SaslClient sasl, boolean busClient) throws IOException {
    try {
      boolean descriptors = sasl.run(stream, deadline);
      return finish(descriptors, sasl.serverGuid(), busClient);
    } catch (IOException e) {
      BusException refusal = sasl.earlierRefusal();
      if (refusal == null || e instanceof MalformedMessageException) {
        throw e;
      }
      refusal.addSuppressed(e);
      throw refusal;
    }
  }

  private Transport finish(boolean descriptors, String guid, boolean busClient) throws IOException {
    int maxDescriptors = descriptors ? stream.maxDescriptors() : 0;
    if (!busClient) {
      if (descriptors) {
        awaitBeginRead();
      }
      return new Dbus1Transport(stream, maxDescriptors, guid, null, sizeLimit);
    }
    Dbus1Frame hello = hello();
    new SaslLines(stream, deadline)
        .write(Arrays.copyOfRange(hello.bytes(), hello.start(), hello.end()));
    Packet reply = readMessage();
    if (reply.cookie() != BROKER_SERIAL) {
      maxDescriptors = Math.min(maxDescriptors, DAEMON_MAX_DESCRIPTORS);
    }
    return new Dbus1Transport(stream, maxDescriptors, guid, uniqueName(reply), sizeLimit);
  }

  /**
   * An sd-bus server hangs up if it gets descriptors in the same read as BEGIN. BEGIN has no
   * answer, and its reading raises no event, so this polls, and gives up on a peer that reads late.
   */
  private void awaitBeginRead() {
    for (long pause = SHORTEST_PAUSE;
        pause < LONGEST_PAUSE && stream.hasUnreadOutput();
        pause *= 2) {
      LockSupport.parkNanos(Math.min(pause, deadline.remaining("the peer to read BEGIN")));
    }
  }

  @Override
  public void accept(Packet packet) {
    firstMessage = packet;
  }

  private Packet readMessage() throws IOException {
    StreamReceiver receiver = new StreamReceiver(stream, 0, MessageLimit.ofHeap());
    try {
      while (firstMessage == null) {
        long left = deadline.remaining("the bus to answer Hello");
        if (!receiver.receiveAtMostOne(this)) {
          stream.await(true, false, left);
        }
      }
      return firstMessage;
    } finally {
      receiver.close();
    }
  }

  private static String uniqueName(Packet reply) {
    String signature = reply.body().type().signature();
    String text = signature.startsWith("s") ? reply.body().reader().readString() : "";
    if (reply.replyCookie() == HELLO_SERIAL) {
      String errorName = reply.header().errorName();
      if (reply.header().type() == MessageType.ERROR && errorName != null) {
        throw new BusException(errorName, "The bus refused Hello: " + text);
      }
      if (signature.equals("s") && text.startsWith(":")) {
        return text;
      }
    }
    throw new BusException(
        Errno.EPROTO, "The peer did not answer Hello with a unique name. Is it a bus?");
  }

  private static Dbus1Frame hello() {
    Header header =
        new Header(
            MessageType.METHOD_CALL,
            0,
            DRIVER,
            "/org/freedesktop/DBus",
            DRIVER,
            "Hello",
            null,
            null);
    Dbus1Frame hello =
        new MessageEncoder(ByteOrder.LITTLE_ENDIAN, 0).encode(header, 0, new NoArguments());
    hello.seal(HELLO_SERIAL);
    return hello;
  }
}
