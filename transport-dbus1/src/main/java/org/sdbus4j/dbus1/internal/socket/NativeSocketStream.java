package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.linux.internal.ListeningSocket;
import org.sdbus4j.linux.internal.NativeCode;
import org.sdbus4j.linux.internal.Poller;
import org.sdbus4j.linux.internal.StreamSocket;
import org.sdbus4j.linux.internal.TcpListener;
import org.sdbus4j.linux.internal.Watcher;

/** A socket that is used with libc: a Unix one for its descriptors, a TCP one for its labels. */
public final class NativeSocketStream implements ByteStream {
  /** What sd-bus asks for, so that a large message seldom has to be queued. */
  static final int KERNEL_BUFFER_SIZE = 8 << 20;

  static final long BACKLOG_RETRY_NANOS = 5_000_000;

  private final StreamSocket socket;
  private final Credentials peer;
  private final boolean tcp;
  private final Poller poller;
  private final Watcher watcher;

  private NativeSocketStream(StreamSocket socket, boolean tcp) throws ErrnoException {
    this.tcp = tcp;
    this.socket = socket;
    this.peer = tcp ? TcpLabels.of(socket) : PeerCredentials.of(socket);
    this.watcher = new Watcher(socket.number());
    this.poller = new Poller(socket.number());
  }

  /** Connects, or fails with nothing left open. */
  public static ByteStream connect(UnixAddress address, ConnectDeadline deadline)
      throws ErrnoException {
    byte[] name = address.kernelName().getBytes(UTF_8);
    StreamSocket socket = StreamSocket.open();
    try {
      socket.raiseBuffers(KERNEL_BUFFER_SIZE);
      // The kernel gives no event for room in a listener's backlog.
      while (!socket.connect(name)) {
        long left = deadline.remaining("the server to accept a connection");
        LockSupport.parkNanos(Math.min(left, BACKLOG_RETRY_NANOS));
      }
      return new NativeSocketStream(socket, false);
    } catch (ErrnoException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  /** Takes over a connected socket, even on failure. */
  static ByteStream adopt(StreamSocket socket) throws ErrnoException {
    return adopt(socket, false);
  }

  private static ByteStream adopt(StreamSocket socket, boolean tcp) throws ErrnoException {
    try {
      if (!tcp) {
        socket.raiseBuffers(KERNEL_BUFFER_SIZE); // TCP sizes its own.
      }
      return new NativeSocketStream(socket, tcp);
    } catch (ErrnoException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  static Acceptor listen(UnixAddress address) throws ErrnoException {
    return acceptor(JnrSockets.listeningDescriptor(address), 0);
  }

  /** Listens for TCP clients, and reads their labels. */
  static Acceptor listen(InetSocketAddress address) throws ErrnoException {
    String failure = NativeCode.failure();
    if (failure != null) {
      throw new BusException(Errno.EOPNOTSUPP, "networkLabels(true) cannot work, since " + failure);
    }
    TcpListener listener = TcpListener.open(address, Acceptor.BACKLOG);
    return acceptor(listener.fd(), listener.port());
  }

  private static Acceptor acceptor(int fd, int port) throws ErrnoException {
    ListeningSocket listening = new ListeningSocket(fd);
    return new Acceptor() {
      @Override
      public @Nullable ByteStream accept() throws ErrnoException {
        StreamSocket socket = listening.accept();
        return socket == null ? null : adopt(socket, port != 0);
      }

      @Override
      public int port() {
        return port;
      }

      @Override
      public void close() {
        listening.close();
      }
    };
  }

  @Override
  public int maxDescriptors() {
    return tcp ? 0 : StreamSocket.MAX_DESCRIPTORS;
  }

  @Override
  public String whyNoDescriptors() {
    return tcp ? TcpAddress.NO_DESCRIPTORS : ByteStream.super.whyNoDescriptors();
  }

  @Override
  public boolean hasUnreadOutput() {
    return socket.hasUnreadOutput();
  }

  @Override
  public Credentials peerCredentials() {
    return peer;
  }

  @Override
  public int write(byte[] source, int offset, int length, List<UnixFd> descriptors)
      throws IOException {
    return socket.send(source, offset, length, descriptors);
  }

  @Override
  public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    return socket.receive(target, offset, length, descriptors);
  }

  @Override
  public void endOutput() throws IOException {
    socket.shutdownOutput();
  }

  @Override
  public boolean await(boolean input, boolean output, long timeoutNanos) throws IOException {
    return poller.await(input, output, timeoutNanos);
  }

  @Override
  public boolean isHungUp() {
    return poller.isHungUp();
  }

  @Override
  public void wakeReader() {
    poller.wake();
  }

  @Override
  public boolean watch(long timeoutNanos) throws IOException {
    return watcher.watch(timeoutNanos);
  }

  @Override
  public void muteWatcher(boolean muted) {
    watcher.mute(muted);
  }

  @Override
  public void wakeWatcher() {
    watcher.wake();
  }

  @Override
  public void close() {
    watcher.close();
    poller.close();
    socket.close();
  }
}
