package org.sdbus4j.dbus1.internal.sasl;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.Deadline;
import org.sdbus4j.gvariant.UnixFd;

/**
 * Reads the peer's lines, bounded in length and in time. It reads a byte at a time, so that the
 * messages behind the last line stay in the stream with their descriptors.
 */
final class SaslLines {
  private static final int MAX_LINE = 16 * 1024;
  private static final String AWAITED = "the peer to answer the authentication";

  private final ByteStream stream;
  private final Deadline deadline;
  private final byte[] one = new byte[1];
  private final List<UnixFd> descriptors = new ArrayList<>();

  SaslLines(ByteStream stream, Deadline deadline) {
    this.stream = stream;
    this.deadline = deadline;
  }

  /** The next line, of printable ASCII, without its CR LF. */
  String next() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = nextByte(); c != '\r'; c = nextByte()) {
      if (c < ' ' || c > '~') {
        throw notSasl("a byte that is not printable ASCII");
      }
      if (line.length() == MAX_LINE) {
        throw notSasl("a line of more than 16 KiB");
      }
      line.append((char) c);
    }
    if (nextByte() != '\n') {
      throw notSasl("CR without LF");
    }
    return line.toString();
  }

  static BusException notSasl(String what) {
    return new BusException(
        Errno.EPROTO, "The peer sent " + what + " during authentication. Is it a D-Bus server?");
  }

  private int nextByte() throws IOException {
    int count;
    try {
      while ((count = stream.read(one, 0, 1, descriptors)) == 0) {
        stream.await(true, false, deadline.remaining(AWAITED));
      }
    } finally {
      for (UnixFd unwanted : descriptors) {
        unwanted.close();
      }
    }
    if (!descriptors.isEmpty()) {
      throw notSasl("file descriptors");
    }
    if (count < 0) {
      throw new EOFException("The peer hung up during authentication");
    }
    return one[0];
  }
}
