package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.concurrent.locks.LockSupport;
import jnr.unixsocket.UnixServerSocketChannel;
import jnr.unixsocket.UnixSocketAddress;
import jnr.unixsocket.UnixSocketChannel;
import jnr.unixsocket.UnixSocketOptions;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.linux.internal.ErrnoException;

/**
 * Listens with jnr-unixsocket, and on a processor whose layouts are not known, reaches the sockets
 * that the JDK cannot name. That library is slow to start, so no other client loads this class.
 *
 * <p>It reports an errno only as text, so the number is taken from the thread.
 */
final class JnrSockets {
  private JnrSockets() {}

  /** A socket that listens, for the caller to close. Its channel holds nothing else. */
  static int listeningDescriptor(UnixAddress address) throws ErrnoException {
    return bind(address).getFD();
  }

  static Acceptor listen(UnixAddress address, String whyNoDescriptors) throws IOException {
    UnixServerSocketChannel server = bind(address);
    Selector selector = null;
    try {
      selector = server.provider().openSelector();
      server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
      return new SelectingAcceptor(server, selector, whyNoDescriptors);
    } catch (IOException | RuntimeException e) {
      ChannelStream.closeAll(selector, server);
      throw e;
    }
  }

  static ByteStream connect(UnixAddress address, String whyNoDescriptors, ConnectDeadline deadline)
      throws IOException {
    UnixSocketChannel channel;
    try {
      channel = UnixSocketChannel.open();
    } catch (IOException e) {
      throw ErrnoException.last("socket");
    }
    try {
      channel.configureBlocking(false);
      while (!tryConnect(channel, address)) {
        long left = deadline.remaining("the server to accept a connection");
        LockSupport.parkNanos(Math.min(left, NativeSocketStream.BACKLOG_RETRY_NANOS));
      }
    } catch (IOException | RuntimeException e) {
      ChannelStream.closeAll(channel);
      throw e;
    }
    return stream(channel, whyNoDescriptors);
  }

  private static UnixServerSocketChannel bind(UnixAddress address) throws ErrnoException {
    UnixServerSocketChannel server = null;
    try {
      server = UnixServerSocketChannel.open();
      server.socket().bind(padded(address), Acceptor.BACKLOG);
      return server;
    } catch (IOException e) {
      ErrnoException failure = ErrnoException.last(server == null ? "socket" : "bind");
      ChannelStream.closeAll(server);
      throw failure;
    }
  }

  private static boolean tryConnect(UnixSocketChannel channel, UnixAddress address)
      throws ErrnoException {
    try {
      return channel.connect(padded(address));
    } catch (IOException e) {
      throw ErrnoException.last("connect");
    }
  }

  /** jnr-unixsocket takes the number of chars for the number of bytes. Padding makes them equal. */
  private static UnixSocketAddress padded(UnixAddress address) {
    String name = address.kernelName();
    return new UnixSocketAddress(name + "\0".repeat(name.getBytes(UTF_8).length - name.length()));
  }

  private static ByteStream stream(UnixSocketChannel channel, String whyNoDescriptors)
      throws IOException {
    Credentials.Builder peer = Credentials.builder();
    try {
      var ids = channel.getOption(UnixSocketOptions.SO_PEERCRED);
      peer.uid(Integer.toUnsignedLong(ids.getUid())).gid(Integer.toUnsignedLong(ids.getGid()));
      // A process in another pid namespace has no number here.
      if (ids.getPid() != 0) {
        peer.pid(ids.getPid());
      }
    } catch (IOException | RuntimeException e) {
      ChannelStream.closeAll(channel);
      throw e;
    }
    return new JnrStream(channel, peer.build(), whyNoDescriptors);
  }

  private record SelectingAcceptor(
      UnixServerSocketChannel server, Selector selector, String whyNoDescriptors)
      implements Acceptor {
    @Override
    public @Nullable ByteStream accept() throws IOException {
      boolean waiting = ChannelStream.select(selector, Long.MAX_VALUE) > 0;
      UnixSocketChannel client = waiting ? server.accept() : null;
      return client == null ? null : stream(client, whyNoDescriptors);
    }

    @Override
    public void close() {
      ChannelStream.closeAll(selector, server);
    }
  }

  private static final class JnrStream extends ChannelStream {
    private final UnixSocketChannel channel;
    private final Credentials peer;
    private final String whyNoDescriptors;

    JnrStream(UnixSocketChannel channel, Credentials peer, String whyNoDescriptors)
        throws IOException {
      super(channel, channel);
      this.channel = channel;
      this.peer = peer;
      this.whyNoDescriptors = whyNoDescriptors;
    }

    @Override
    public String whyNoDescriptors() {
      return whyNoDescriptors;
    }

    @Override
    public Credentials peerCredentials() {
      return peer;
    }

    @Override
    public void endOutput() throws IOException {
      channel.shutdownOutput();
    }
  }
}
