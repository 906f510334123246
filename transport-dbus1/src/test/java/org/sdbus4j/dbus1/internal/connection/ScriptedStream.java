package org.sdbus4j.dbus1.internal.connection;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import org.sdbus4j.Credentials;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.DescriptorsDroppedException;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/** A stream that gives what a test has fed it, a piece a read, and takes as much as it is told. */
final class ScriptedStream implements ByteStream {
  private record Piece(ByteBuffer bytes, List<UnixFd> descriptors, boolean dropped) {}

  final ByteArrayOutputStream written = new ByteArrayOutputStream();

  /** The identities of the descriptors that were written, by the position of their first byte. */
  final Map<Integer, List<String>> writtenDescriptors = new TreeMap<>();

  int room = Integer.MAX_VALUE;
  long sizeLimit = Long.MAX_VALUE;
  int writes;
  int readerWakes;
  int largestReadBuffer;
  int lastReadBuffer;
  boolean ended;
  IOException writeFailure;
  private final Queue<Piece> input = new ArrayDeque<>();

  ScriptedStream feed(byte[] bytes, UnixFd... descriptors) {
    input.add(new Piece(ByteBuffer.wrap(bytes), new ArrayList<>(List.of(descriptors)), false));
    return this;
  }

  /** Feeds bytes whose descriptors the kernel drops. */
  ScriptedStream feedDropped(byte[] bytes) {
    input.add(new Piece(ByteBuffer.wrap(bytes), new ArrayList<>(), true));
    return this;
  }

  ScriptedStream feedInPieces(byte[] bytes, int size) {
    for (int at = 0; at < bytes.length; at += size) {
      input.add(
          new Piece(
              ByteBuffer.wrap(bytes, at, Math.min(size, bytes.length - at)),
              new ArrayList<>(),
              false));
    }
    return this;
  }

  Transport transport() {
    return new Dbus1Transport(this, maxDescriptors(), "", null, sizeLimit);
  }

  /** Receives until nothing more comes. */
  static List<Packet> drain(Transport transport, List<Packet> packets) throws IOException {
    while (transport.receive(packets::add)) {}
    return packets;
  }

  List<Packet> receiveAll() throws IOException {
    return drain(transport(), new ArrayList<>());
  }

  @Override
  public int maxDescriptors() {
    return 4;
  }

  @Override
  public Credentials peerCredentials() {
    return Credentials.builder().build();
  }

  @Override
  public int write(byte[] source, int offset, int length, List<UnixFd> descriptors)
      throws IOException {
    if (writeFailure != null) {
      throw writeFailure;
    }
    int count = Math.min(length, room);
    if (count > 0 && !descriptors.isEmpty()) {
      writtenDescriptors.put(
          written.size(), descriptors.stream().map(Descriptors::identity).toList());
    }
    written.write(source, offset, count);
    room -= count;
    writes += count > 0 ? 1 : 0;
    return count;
  }

  @Override
  public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    lastReadBuffer = target.length;
    largestReadBuffer = Math.max(largestReadBuffer, target.length);
    Piece piece = input.peek();
    if (piece == null) {
      return ended ? -1 : 0;
    }
    int count = Math.min(length, piece.bytes.remaining());
    boolean first = piece.bytes.position() == 0;
    piece.bytes.get(target, offset, count);
    descriptors.addAll(piece.descriptors);
    piece.descriptors.clear();
    if (!piece.bytes.hasRemaining()) {
      input.remove();
    }
    if (first && piece.dropped) {
      throw new DescriptorsDroppedException(count);
    }
    return count;
  }

  @Override
  public void endOutput() {}

  @Override
  public boolean await(boolean wantsInput, boolean output, long timeoutNanos) {
    return !input.isEmpty() || ended;
  }

  @Override
  public void wakeReader() {
    readerWakes++;
  }

  @Override
  public boolean watch(long timeoutNanos) {
    return await(true, false, timeoutNanos);
  }

  @Override
  public void muteWatcher(boolean muted) {}

  @Override
  public void wakeWatcher() {}

  @Override
  public void close() {}
}
