package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.Optional;
import java.util.function.IntFunction;

/** Turns a file's bytes into text. It never guesses a code page, and replaces no character. */
public final class FileText {
  private FileText() {}

  /** UTF-16 or UTF-32, if a byte-order mark or the zeros of a first ASCII character show it. */
  public static Optional<Charset> wideCharset(byte[] bytes) {
    String head = new String(bytes, 0, Math.min(bytes.length, 4), ISO_8859_1);
    if (head.startsWith("\377\376\0\0")) {
      return Optional.of(Charset.forName("UTF-32LE"));
    } else if (head.startsWith("\0\0")) {
      return Optional.of(Charset.forName("UTF-32BE"));
    } else if (head.startsWith("\376\377") || head.startsWith("\0")) {
      return Optional.of(UTF_16BE);
    } else if (head.startsWith("\377\376") || head.startsWith("\0", 1)) {
      return Optional.of(UTF_16LE);
    }
    return Optional.empty();
  }

  /** The text without its byte-order mark; {@code fault} takes the line of the first bad byte. */
  public static String decode(byte[] bytes, Charset charset, IntFunction<RuntimeException> fault) {
    CharsetDecoder decoder = charset.newDecoder();
    CharBuffer buffer =
        CharBuffer.allocate((int) Math.ceil(decoder.maxCharsPerByte()) * bytes.length);
    boolean damaged = decoder.decode(ByteBuffer.wrap(bytes), buffer, true).isError();
    String text = buffer.flip().toString();
    if (damaged) {
      throw fault.apply(lineAt(text, text.length()));
    }
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  /** The number of the line that holds this index, from 1. */
  static int lineAt(String text, int index) {
    return (int) (text.substring(0, Math.min(index, text.length())) + " ").lines().count();
  }
}
