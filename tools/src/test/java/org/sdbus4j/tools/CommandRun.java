package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.concurrent.FutureTask;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

/** One run of the command inside this JVM, on a thread of its own and with captured streams. */
final class CommandRun implements AutoCloseable {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();
  private final FutureTask<Integer> exit;
  private final Thread thread;
  private volatile boolean outputClosed;

  CommandRun(Streams.Sink sink, byte[] input, String... arguments) {
    OutputStream closable =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
          }

          @Override
          public void write(byte[] bytes, int start, int length) throws IOException {
            if (outputClosed) {
              throw new IOException("closed");
            }
            out.write(bytes, start, length);
          }
        };
    Streams streams =
        new Streams(
            new ByteArrayInputStream(input), closable, new PrintWriter(err, true, UTF_8), sink);
    exit = new FutureTask<>(() -> Sdbus4j.run(streams, arguments));
    thread = new Thread(exit, "sdbus4j-command");
    thread.setDaemon(true);
    thread.start();
  }

  static CommandRun start(String... arguments) {
    return new CommandRun(Streams.Sink.PIPE, new byte[0], arguments);
  }

  static Command.Result run(String... arguments) {
    return start(arguments).result();
  }

  /** Splits at spaces, and puts the address first. */
  static String[] on(String address, String line) {
    return ("--address=" + address + " " + line).split(" ", -1);
  }

  Command.Result result() {
    int code = Await.result(exit);
    return new Command.Result(code, output(), err.toString(UTF_8));
  }

  String output() {
    return out.toString(UTF_8);
  }

  byte[] bytes() {
    return out.toByteArray();
  }

  CommandRun monitoring() {
    Await.until("the monitor is in place", () -> err.size() > 0 || exit.isDone());
    assertThat(err.toString(UTF_8)).startsWith("Monitoring");
    return this;
  }

  void closeOutput() {
    outputClosed = true;
  }

  @Override
  public void close() {
    thread.interrupt();
    Await.result(exit);
  }
}
