package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.wire.Dbus1Frame;
import org.sdbus4j.dbus1.internal.wire.MessageEncoder;
import org.sdbus4j.internal.support.HangUpProbe;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/** Classic D-Bus messages over an authenticated stream, which it owns. */
final class Dbus1Transport implements Transport, HangUpProbe {
  private static final long STARVED_RETRY_NANOS = 10_000_000;

  private final ByteStream stream;
  private final boolean passesDescriptors;
  private final String guid;
  private final @Nullable String uniqueName;
  private final MessageEncoder encoder;
  private final StreamReceiver receiver;
  private final StreamSender sender;
  private final HangUp hangUp;

  /** Makes a transport to a peer that takes so many descriptors with a message. */
  Dbus1Transport(
      ByteStream stream,
      int maxDescriptors,
      String guid,
      @Nullable String uniqueName,
      long sizeLimit) {
    this.stream = stream;
    this.passesDescriptors = maxDescriptors > 0;
    this.guid = guid;
    this.uniqueName = uniqueName;
    this.encoder = new MessageEncoder(ByteOrder.LITTLE_ENDIAN, maxDescriptors);
    this.receiver =
        new StreamReceiver(stream, passesDescriptors ? stream.maxDescriptors() : 0, sizeLimit);
    this.sender = new StreamSender(stream);
    this.hangUp = new HangUp(stream);
  }

  @Override
  public @Nullable String uniqueName() {
    return uniqueName;
  }

  @Override
  public String busId() {
    return guid;
  }

  @Override
  public long maxCookie() {
    return MessageEncoder.MAX_SERIAL;
  }

  @Override
  public boolean passesDescriptors() {
    return passesDescriptors;
  }

  @Override
  public Credentials peerCredentials() {
    return stream.peerCredentials();
  }

  @Override
  public Frame encode(Header header, long replyCookie, Arguments arguments) {
    try {
      return encoder.encode(header, replyCookie, arguments);
    } catch (BusException e) {
      if (passesDescriptors || e.errno() != Errno.EOPNOTSUPP) {
        throw e;
      }
      throw new BusException(
          Errno.EOPNOTSUPP,
          "This connection cannot pass file descriptors: " + stream.whyNoDescriptors(),
          e);
    }
  }

  @Override
  public void send(Frame frame, long cookie, long replyTimeoutNanos) throws IOException {
    Dbus1Frame message = (Dbus1Frame) frame;
    message.seal(MessageEncoder.requireSerial(cookie));
    sender.send(message, cookie);
    hangUp.sent(cookie);
    if (message.bytes().length <= MessageEncoder.MAX_RECYCLED_SIZE || sender.weight() == 0) {
      encoder.recycle(message);
    }
  }

  @Override
  public void flush() throws IOException {
    sender.flush();
  }

  @Override
  public long queuedBytes() {
    return sender.weight();
  }

  @Override
  public boolean endOutput() throws IOException {
    if (uniqueName == null) {
      stream.endOutput();
    } else {
      hangUp.begin(this);
    }
    return true;
  }

  @Override
  public boolean receive(Consumer<Packet> sink) throws IOException {
    return receiver.receive(hangUp.before(sink));
  }

  @Override
  public boolean await(boolean input, long timeoutNanos) throws IOException {
    if (sender.isStarved()) {
      return stream.await(input, false, Math.min(timeoutNanos, STARVED_RETRY_NANOS));
    }
    return stream.await(input, sender.weight() > 0, timeoutNanos);
  }

  @Override
  public boolean peerHasHungUp() {
    return stream.isHungUp();
  }

  @Override
  public void wakeReader() {
    stream.wakeReader();
  }

  @Override
  public boolean watch(long timeoutNanos) throws IOException {
    return stream.watch(timeoutNanos);
  }

  @Override
  public void muteWatcher(boolean muted) {
    stream.muteWatcher(muted);
  }

  @Override
  public void wakeWatcher() {
    stream.wakeWatcher();
  }

  @Override
  public void close() {
    stream.close();
    receiver.close();
    sender.close();
  }
}
