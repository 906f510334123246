package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Model.CommandSpec;

/**
 * The standard streams of one run. Text is UTF-8 whatever the locale, and nothing stays buffered.
 */
public record Streams(InputStream in, OutputStream out, PrintWriter err, Sink sink) {
  /** What errors call the standard input. */
  public static final String INPUT_NAME = "(standard input)";

  /** What takes the output. */
  public enum Sink {
    TERMINAL,
    PIPE,
    FILE
  }

  /** The output took no more, because its reader has left or its disk is full. */
  public static final class OutputFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private OutputFailure(IOException cause) {
      super(cause.getMessage(), cause);
    }
  }

  /** The streams of the run that a command belongs to. */
  public static Streams of(CommandSpec command) {
    return ((Sdbus4j) command.root().userObject()).streams();
  }

  /** Whether a file's name is {@code -}, which stands for the standard input or output. */
  public static boolean isStandard(Path file) {
    return file.toString().equals("-");
  }

  /** Whether a person reads the output. */
  public boolean terminal() {
    return sink == Sink.TERMINAL;
  }

  /** Writes text to the output. A terminal gets no controls but line ends and tabs. */
  public void print(String text) {
    write((terminal() ? escape(text, "\n\t") : text).getBytes(UTF_8));
  }

  /** Writes bytes to the output. */
  public void write(byte[] bytes) {
    try {
      out.write(bytes);
      out.flush();
    } catch (IOException e) {
      throw new OutputFailure(e);
    }
  }

  /** Writes one line to the standard error. It may quote a peer, so controls are spelt out. */
  public void report(String line) {
    err.println(printable(line.strip()));
    err.flush();
  }

  /** The text with each control character, line ends too, replaced by an escape. */
  public static String printable(String text) {
    return escape(text, "");
  }

  private static String escape(String text, String kept) {
    StringBuilder safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (kept.indexOf(c) >= 0) {
        safe.append(c);
      } else if (c == '\n') {
        safe.append("\\n");
      } else if (Character.isISOControl(c)) {
        safe.append('\\').append(c >> 6).append((c >> 3) & 7).append(c & 7);
      } else {
        safe.append(c);
      }
    }
    return safe.toString();
  }
}
