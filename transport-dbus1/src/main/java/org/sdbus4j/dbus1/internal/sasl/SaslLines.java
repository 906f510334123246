package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.gvariant.UnixFd;

/**
 * Writes lines and reads the peer's, bounded in length and in time. It reads a byte at a time, so
 * that the messages behind the last line stay in the stream with their descriptors.
 */
public final class SaslLines {
  private static final int MAX_LINE = 16 * 1024;
  private static final String AWAITED = "the peer to answer the authentication";

  private final ByteStream stream;
  private final ConnectDeadline deadline;
  private final byte[] one = new byte[1];
  private final List<UnixFd> descriptors = new ArrayList<>();

  public SaslLines(ByteStream stream, ConnectDeadline deadline) {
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

  void send(String line) throws IOException {
    write(line.concat("\r\n").getBytes(US_ASCII));
  }

  /** Writes all of the bytes. */
  public void write(byte[] bytes) throws IOException {
    int at = 0;
    while ((at += stream.write(bytes, at, bytes.length - at, List.of())) < bytes.length) {
      stream.await(false, true, deadline.remaining("the peer to read the authentication"));
    }
  }

  static String hex(String text) {
    return HexFormat.of().formatHex(text.getBytes(ISO_8859_1));
  }

  static BusException notSasl(String what) {
    return new BusException(
        Errno.EPROTO, "The peer sent " + what + " during authentication. Is it a D-Bus server?");
  }

  int nextByte() throws IOException {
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
