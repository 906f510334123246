package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.sdbus4j.fault.Steps.inThread;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import jnr.unixsocket.UnixServerSocketChannel;
import jnr.unixsocket.UnixSocketAddress;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.Poller;
import org.sdbus4j.linux.internal.StreamSocket;

/** The far end of one connection, on a socket of the test's own, doing only what it is told. */
final class ScriptedPeer implements AutoCloseable {
  private static final String ACCEPTANCE = "OK 0123456789abcdef0123456789abcdef\r\n";
  private static final String AGREEMENT = "AGREE_UNIX_FD\r\n";

  private final Path path;
  private final UnixServerSocketChannel listener;
  private StreamSocket socket;
  private Poller poller;
  private String lastCommand = "";

  ScriptedPeer(Path path) throws IOException {
    this.path = path;
    listener = UnixServerSocketChannel.open();
    listener.socket().bind(new UnixSocketAddress(path.toFile()));
  }

  BusBuilder client() {
    return Bus.builder().address("unix:path=" + path).busClient(false);
  }

  /** Lets a client in, and gives its bus. */
  Bus admit(Callable<Bus> connect) throws IOException {
    Steps.Task<Bus> client = inThread(connect);
    accept();
    write(ACCEPTANCE.getBytes(US_ASCII));
    if (readCommand().equals("NEGOTIATE_UNIX_FD")) {
      write(AGREEMENT.getBytes(US_ASCII));
    }
    awaitBegin();
    return client.result();
  }

  /** Starts a handshake, and returns the answers that let in a client that passes descriptors. */
  byte[] accept() throws IOException {
    socket = StreamSocket.adopt(listener.accept().getFD());
    poller = new Poller(socket.number());
    readCommand();
    write("DATA\r\n".getBytes(US_ASCII));
    readCommand();
    return (ACCEPTANCE + AGREEMENT).getBytes(US_ASCII);
  }

  private String readCommand() throws IOException {
    String line = "";
    while (!line.endsWith("\r\n")) {
      line += (char) read(1)[0];
    }
    lastCommand = line.strip();
    return lastCommand;
  }

  private void awaitBegin() throws IOException {
    while (!lastCommand.equals("BEGIN")) {
      readCommand();
    }
  }

  byte[] readMessage() throws IOException {
    awaitBegin();
    ByteBuffer prefix = Frame.littleEndian(read(Frame.PREFIX));
    int rest = Frame.aligned(prefix.getInt(Frame.FIELDS_LENGTH)) + prefix.getInt(Frame.BODY_LENGTH);
    return ByteBuffer.allocate(Frame.PREFIX + rest).put(prefix).put(read(rest)).array();
  }

  /** Reads a call, and begins its reply. */
  Frame nextReply() throws IOException {
    return Frame.replyTo(Frame.littleEndian(readMessage()).getInt(Frame.SERIAL));
  }

  void write(byte[] bytes) throws IOException {
    write(bytes, List.of());
  }

  void write(byte[] bytes, List<UnixFd> descriptors) throws IOException {
    int at = 0;
    while ((at += socket.send(bytes, at, bytes.length - at, at == 0 ? descriptors : List.of()))
        < bytes.length) {
      await(false);
    }
  }

  /** Writes one byte at a time, with a pause in which the reader can take each by itself. */
  void trickle(byte[] bytes, Duration pause) throws IOException {
    for (byte each : bytes) {
      write(new byte[] {each});
      LockSupport.parkNanos(pause.toNanos());
    }
  }

  /** Writes the bytes again and again, until the client hangs up or the thread is interrupted. */
  Steps.Task<Throwable> flood(byte[] bytes, List<UnixFd> descriptors, AtomicInteger count) {
    return inThread(
        () ->
            catchThrowable(
                () -> {
                  while (!Thread.currentThread().isInterrupted()) {
                    write(bytes, descriptors);
                    count.incrementAndGet();
                  }
                }));
  }

  void hangUp() {
    if (socket != null) {
      poller.close();
      socket.close();
    }
  }

  @Override
  public void close() throws IOException {
    hangUp();
    listener.close();
  }

  private byte[] read(int length) throws IOException {
    byte[] bytes = new byte[length];
    int at = 0;
    while (at < length) {
      int count = socket.receive(bytes, at, length - at, new ArrayList<>());
      if (count < 0) {
        throw new IOException("The client hung up");
      } else if (count == 0) {
        await(true);
      }
      at += count;
    }
    return bytes;
  }

  private void await(boolean input) throws IOException {
    poller.await(input, !input, Long.MAX_VALUE);
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException();
    }
  }
}
