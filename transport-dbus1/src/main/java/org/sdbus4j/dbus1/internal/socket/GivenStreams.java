package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.internal.Descriptor;
import org.sdbus4j.internal.support.GivenConnection;
import org.sdbus4j.internal.support.GivenConnection.OfChannels;
import org.sdbus4j.internal.support.GivenConnection.OfDescriptor;
import org.sdbus4j.linux.internal.NativeCode;
import org.sdbus4j.linux.internal.SocketKind;
import org.sdbus4j.linux.internal.StreamSocket;

/** Picks the stream that can do most with a connection that the application has opened. */
public final class GivenStreams {
  static final String NO_DESCRIPTORS = "only one Unix socket, given as a UnixFd, can";

  private GivenStreams() {}

  /** Takes the connection over, even on failure. */
  public static ByteStream open(GivenConnection given) throws IOException {
    try {
      return given instanceof OfDescriptor one ? open(one.fd()) : overChannels((OfChannels) given);
    } catch (IOException | RuntimeException | Error e) {
      given.close();
      if (e instanceof ClosedChannelException) {
        throw new BusException(Errno.EBADF, "The connection that was given is closed", e);
      }
      throw e;
    }
  }

  private static ByteStream open(UnixFd fd) throws IOException {
    String failure = NativeCode.failure();
    if (failure != null) {
      throw new BusException(
          Errno.EOPNOTSUPP, "Cannot use a UnixFd, since " + failure + ". Give channels instead");
    }
    if (streamKind(fd) == SocketKind.UNIX_STREAM) {
      try (fd) {
        return NativeSocketStream.adopt(StreamSocket.adopt(Descriptor.of(fd).duplicate()));
      }
    }
    return BlockingChannels.open(new OfChannels(fd.channel(), fd.channel()));
  }

  private static SocketKind streamKind(UnixFd fd) throws IOException {
    Descriptor descriptor = Descriptor.of(fd);
    int number = descriptor.borrow();
    try {
      SocketKind kind = SocketKind.of(number);
      return switch (kind) {
        case LISTENING ->
            throw new BusException(
                Errno.EINVAL,
                fd
                    + " is a listening socket. Give a connected one, as systemd does with Accept=yes");
        case PACKETS ->
            throw new BusException(
                Errno.EINVAL, fd + " is a socket for packets, and D-Bus needs SOCK_STREAM");
        default -> kind;
      };
    } finally {
      descriptor.giveBack();
    }
  }

  private static ByteStream overChannels(OfChannels given) throws IOException {
    requireUsable(given.input());
    requireUsable(given.output());
    return given.input() instanceof SocketChannel socket && socket.equals(given.output())
        ? JdkSockets.stream(socket, NO_DESCRIPTORS)
        : BlockingChannels.open(given);
  }

  private static void requireUsable(Channel channel) throws ClosedChannelException {
    if (!channel.isOpen()) {
      throw new ClosedChannelException();
    }
    if (channel instanceof SocketChannel socket && !socket.isConnected()) {
      throw new BusException(Errno.ENOTCONN, "The socket that was given is not connected");
    }
    if (channel instanceof SelectableChannel selectable && selectable.isRegistered()) {
      throw new BusException(
          Errno.EINVAL, "The channel that was given is still registered with a selector");
    }
  }
}
