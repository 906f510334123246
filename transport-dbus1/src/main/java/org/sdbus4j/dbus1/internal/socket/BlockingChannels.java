package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Collection;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.GivenConnection.OfChannels;
import org.sdbus4j.internal.support.Threads;

/**
 * A stream over any two channels. Only threads of its own touch them, so neither a peer that stops
 * reading nor a caller's interrupt reaches the other side. Their failure ends the stream.
 */
final class BlockingChannels extends PipedStream {
  private static final int BUFFER_SIZE = 64 * 1024;
  private static final long POLL_NANOS = 1_000_000;
  private static final long GRACE_MILLIS = 1000;

  private final OfChannels given;
  private final Thread reader = Threads.daemon("sdbus4j-channel-reader", this::copyInput);
  private final Thread writer = Threads.daemon("sdbus4j-channel-writer", this::copyOutput);
  private volatile @Nullable Throwable failure;
  private volatile boolean closed;

  private BlockingChannels(OfChannels given, Pipes pipes) throws IOException {
    super(pipes);
    this.given = given;
  }

  /** On failure the channels are still the caller's to close. */
  static ByteStream open(OfChannels given) throws IOException {
    makeBlocking(given.input());
    makeBlocking(given.output());
    Pipes pipes = Pipes.open();
    BlockingChannels stream = null;
    try {
      stream = new BlockingChannels(given, pipes);
      stream.reader.start();
      stream.writer.start();
      return stream;
    } catch (IOException | RuntimeException | Error e) {
      pipes.close();
      if (stream != null) {
        stream.close();
      }
      throw e;
    }
  }

  @Override
  public String whyNoDescriptors() {
    return GivenStreams.NO_DESCRIPTORS;
  }

  @Override
  public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    int count = super.read(target, offset, length, descriptors);
    Throwable cause = failure;
    if (count < 0 && cause != null) {
      throw new IOException("its channel failed with " + cause, cause);
    }
    return count;
  }

  @Override
  public void close() {
    closed = true;
    super.close();
    given.close();
    // For a channel whose close ends no wait. An interrupt may run that close, and block in it.
    for (Thread copier : new Thread[] {reader, writer}) {
      if (copier.isAlive()) {
        Threads.daemon("sdbus4j-close", copier::interrupt).start();
      }
    }
  }

  private static void makeBlocking(Channel channel) throws IOException {
    if (channel instanceof SelectableChannel selectable) {
      selectable.configureBlocking(true);
    }
  }

  private void copyInput() {
    try {
      copy(given.input(), fromPeer.sink());
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
    } finally {
      closeAll(fromPeer.sink());
    }
  }

  private void copyOutput() {
    try {
      copy(toPeer.source(), given.output());
      if (given.output() instanceof SocketChannel socket) {
        socket.shutdownOutput();
      } else {
        given.output().close();
      }
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
      awaitLastInput();
      closeAll(fromPeer.sink());
    } finally {
      closeAll(toPeer.source());
    }
  }

  /** A peer that has hung up may have said something first. */
  private void awaitLastInput() {
    try {
      reader.join(GRACE_MILLIS);
    } catch (InterruptedException closing) {
      // Nobody wants the rest.
    }
  }

  private synchronized void fail(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
  }

  private void copy(ReadableByteChannel from, WritableByteChannel to) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(BUFFER_SIZE);
    while (!closed && from.read(buffer.clear()) >= 0) {
      pauseIfNone(buffer.flip().remaining());
      while (!closed && buffer.hasRemaining()) {
        pauseIfNone(to.write(buffer));
      }
    }
  }

  /** A channel that neither blocks nor can be selected has to be polled. */
  private static void pauseIfNone(int moved) {
    if (moved == 0) {
      LockSupport.parkNanos(POLL_NANOS);
    }
  }
}
