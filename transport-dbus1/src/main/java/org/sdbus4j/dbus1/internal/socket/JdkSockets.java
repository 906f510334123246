package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.JdkCredentials;

/** Connects and listens with the JDK's Unix and TCP sockets. */
final class JdkSockets {
  private JdkSockets() {}

  /**
   * The JDK gives an errno only as translated text, so this tells the cases apart in other ways.
   */
  static ByteStream connect(Path file, String whyNoDescriptors, ConnectDeadline deadline)
      throws IOException {
    boolean existed = false;
    while (true) {
      SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
      try {
        return connect(channel, UnixDomainSocketAddress.of(file), whyNoDescriptors, deadline);
      } catch (ConnectException e) {
        throw failure(Errno.ECONNREFUSED, e);
      } catch (BindException e) {
        throw failure(Errno.EACCES, e);
      } catch (SocketException e) {
        if (!Files.exists(file)) {
          throw failure(Errno.ENOENT, e);
        }
        // Either the socket has only just appeared, or its backlog is full, for which no event
        // comes.
        long left =
            deadline.remaining("the server to accept a connection (" + e.getMessage() + ")");
        LockSupport.parkNanos(existed ? Math.min(left, NativeSocketStream.BACKLOG_RETRY_NANOS) : 0);
        existed = true;
      }
    }
  }

  static ByteStream connect(InetSocketAddress server, ConnectDeadline deadline) throws IOException {
    // The default socket is dual-stack, and Smack puts no label on the packets of such a one.
    SocketChannel channel =
        server.getAddress() instanceof Inet4Address
            ? SocketChannel.open(StandardProtocolFamily.INET)
            : SocketChannel.open();
    return connect(channel, server, TcpAddress.NO_DESCRIPTORS, deadline);
  }

  static Acceptor listen(SocketAddress address, String whyNoDescriptors) throws IOException {
    ServerSocketChannel server =
        address instanceof InetSocketAddress
            ? ServerSocketChannel.open()
            : ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      server.bind(address, Acceptor.BACKLOG);
    } catch (IOException | RuntimeException e) {
      server.close();
      throw e;
    }
    int port = server.getLocalAddress() instanceof InetSocketAddress bound ? bound.getPort() : 0;
    return new Acceptor() {
      @Override
      public ByteStream accept() throws IOException {
        return stream(server.accept(), whyNoDescriptors);
      }

      @Override
      public int port() {
        return port;
      }

      @Override
      public void close() {
        ChannelStream.closeAll(server);
      }
    };
  }

  private static ByteStream connect(
      SocketChannel channel,
      SocketAddress server,
      String whyNoDescriptors,
      ConnectDeadline deadline)
      throws IOException {
    try {
      channel.configureBlocking(false);
      if (!channel.connect(server)) {
        try (Selector selector = Selector.open()) {
          channel.register(selector, SelectionKey.OP_CONNECT);
          while (!channel.finishConnect()) {
            ChannelStream.select(selector, deadline.remaining("the server to accept a connection"));
          }
        }
      }
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
    return stream(channel, whyNoDescriptors);
  }

  static ByteStream stream(SocketChannel channel, String whyNoDescriptors) throws IOException {
    ByteStream stream = new SocketStream(channel, whyNoDescriptors);
    try {
      if (channel.getLocalAddress() instanceof InetSocketAddress) {
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
      }
      return stream;
    } catch (IOException e) {
      stream.close();
      throw e;
    }
  }

  private static BusException failure(int errno, IOException cause) {
    return new BusException(errno, "connect: " + cause.getMessage(), cause);
  }

  private static final class SocketStream extends ChannelStream {
    private final SocketChannel channel;
    private final String whyNoDescriptors;
    private volatile @Nullable Credentials peer;
    private boolean wasFull;

    SocketStream(SocketChannel channel, String whyNoDescriptors) throws IOException {
      super(channel, channel);
      this.channel = channel;
      this.whyNoDescriptors = whyNoDescriptors;
    }

    /**
     * Enlarges a Unix socket's buffer when it first fills up. Most never do, and the JDK loads a
     * library to set its first option.
     */
    @Override
    public int write(byte[] bytes, int offset, int length, List<UnixFd> descriptors)
        throws IOException {
      int count = super.write(bytes, offset, length, descriptors);
      if (wasFull || count == Math.min(length, MAX_TRANSFER)) {
        return count;
      }
      wasFull = true;
      if (channel.getLocalAddress() instanceof UnixDomainSocketAddress) {
        channel.setOption(StandardSocketOptions.SO_SNDBUF, NativeSocketStream.KERNEL_BUFFER_SIZE);
      }
      return count + super.write(bytes, offset + count, length - count, descriptors);
    }

    @Override
    public String whyNoDescriptors() {
      return whyNoDescriptors;
    }

    /** Read at the first request, since the JDK looks up the user's name, which can be slow. */
    @Override
    public Credentials peerCredentials() {
      Credentials known = peer;
      if (known == null) {
        known = JdkCredentials.of(channel);
        peer = known;
      }
      return known;
    }

    @Override
    public void endOutput() throws IOException {
      channel.shutdownOutput();
    }
  }
}
