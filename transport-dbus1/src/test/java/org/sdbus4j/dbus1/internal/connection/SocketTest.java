package org.sdbus4j.dbus1.internal.connection;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

/** Connecting and waiting on real sockets, with the test as the server. */
class SocketTest {
  private static final Client.Options IMPATIENT =
      new Client.Options("test", false, true, Duration.ofMillis(50));

  @TempDir private Path folder;

  @Test
  void failureToConnectHasTheRealErrno() throws IOException {
    assertFails(address(), Errno.ENOENT, "No such file");
    listen().close();
    assertFails(address(), Errno.ECONNREFUSED, "refused");
    assertFails(address() + "/below", 20, "Not a directory");
    assertFails(
        "unix:abstract=" + Address.escape(folder.toString()), Errno.ECONNREFUSED, "refused");
  }

  @Test
  void addressThatNamesNoSingleSocketIsRefused() {
    assertFails("unix:tmpdir=/tmp", Errno.EINVAL, "either path= or abstract=");
    assertFails(address() + ",abstract=b", Errno.EINVAL, "either path= or abstract=");
    assertFails(address() + "%00b", Errno.EINVAL, "without NUL");
    assertFails(address() + "x".repeat(108), 36, "107 bytes");
  }

  @Test
  void namesBeyondAsciiReachTheirSockets() {
    for (String key : new String[] {"path", "abstract"}) {
      String address = "unix:" + key + "=" + Address.escape(folder + "/é€😀");
      try (Child daemon =
              Command.of(
                      "dbus-daemon",
                      "--session",
                      "--nofork",
                      "--print-address",
                      "--address=" + address)
                  .start();
          Client client = new Client(daemon.readLine(), Client.Options.BUS)) {
        assertThat(client.transport.uniqueName()).startsWith(":1.");
      } finally {
        // The JVM cannot name the socket's file if its locale is not UTF-8.
        Command.of("find", folder.toString(), "-mindepth", "1", "-delete").output();
      }
    }
  }

  @Test
  void serverThatStallsOrNeverAcceptsTimesOut() throws IOException {
    ServerSocketChannel server = listen();
    try (server) {
      // The kernel queues one connection more than the backlog.
      assertFails(address(), Errno.ETIMEDOUT, "answer the authentication");
      assertFails(address(), Errno.ETIMEDOUT, "answer the authentication");
      assertFails(address(), Errno.ETIMEDOUT, "accept a connection");
    }
  }

  @Test
  void serverThatHangsUpIsAReset() throws IOException {
    try (ServerSocketChannel server = listen()) {
      Future<Client> client = inBackground(() -> new Client(address(), Client.Options.PEER));
      server.accept().close();
      assertThatThrownBy(() -> Await.result(client))
          .isInstanceOfSatisfying(
              BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.ECONNRESET));
    }
  }

  @Test
  void directPeerHasCredentialsAndNoName() throws IOException {
    try (Pair pair = connect()) {
      Credentials peer = pair.transport().peerCredentials();
      assertThat(pair.transport().uniqueName()).isNull();
      assertThat(peer.pid()).hasValue(ProcessHandle.current().pid());
      assertThat(peer.uid()).hasValue((Integer) Files.getAttribute(folder, "unix:uid"));
      assertThat(peer.groups().orElseThrow()).contains(peer.gid().orElseThrow());
    }
  }

  @Test
  void wakeEndsTheNextWaitOnly() throws IOException {
    try (Pair pair = connect()) {
      Transport transport = pair.transport();
      transport.wakeReader();
      assertThat(transport.await(true, Transport.FOREVER)).isFalse();
      assertLasts(() -> transport.await(true, 20_000_000));
      for (boolean muted : new boolean[] {true, false}) {
        transport.muteWatcher(muted);
        transport.wakeWatcher();
        assertThat(transport.watch(Transport.FOREVER)).isFalse();
        assertLasts(() -> transport.watch(20_000_000));
      }
    }
  }

  @Test
  void interruptEndsAWaitAndLeavesTheConnectionUsable() throws IOException {
    try (Pair pair = connect()) {
      FutureTask<Boolean> wait =
          new FutureTask<>(
              () -> !pair.transport().await(true, Transport.FOREVER) && Thread.interrupted());
      Thread waiter = new Thread(wait);
      waiter.start();
      Await.until("the thread is in ppoll", () -> isInNativeCall(waiter));
      waiter.interrupt();
      assertThat(Await.result(wait)).isTrue();
      pair.serverSends();
      assertThat(pair.client.next().header()).isEqualTo(Messages.SIGNAL);
    }
  }

  @Test
  void mutedWatcherSleepsThroughInputUntilItIsUnmuted() throws IOException {
    try (Pair pair = connect()) {
      Transport transport = pair.transport();
      assertThat(transport.watch(0)).isFalse();
      transport.muteWatcher(true);
      pair.serverSends();
      assertThat(transport.await(true, Transport.FOREVER)).isTrue();
      assertLasts(() -> transport.watch(20_000_000));
      Future<Boolean> watch = inBackground(() -> transport.watch(Transport.FOREVER));
      transport.muteWatcher(false);
      assertThat(Await.result(watch)).isTrue();
    }
  }

  @Test
  void hangUpEndsAWaitThatIgnoresInputAndRaisesNoSignal() throws IOException {
    try (Pair pair = connect()) {
      pair.serverSends();
      assertLasts(() -> pair.transport().await(false, 20_000_000));
      pair.server.close();
      assertThat(pair.transport().await(false, Transport.FOREVER)).isTrue();
      assertThatThrownBy(() -> pair.client.send(Messages.SIGNAL, Client.body("()")))
          .hasMessageContaining("Broken pipe");
    }
  }

  @Test
  void waitEndsWhenQueuedBytesFit() throws IOException {
    try (Pair pair = connect()) {
      byte[] payload = new byte[1 << 20];
      while (pair.transport().queuedBytes() == 0) {
        pair.client.send(
            Messages.SIGNAL, Messages.arguments("ay", writer -> writer.writeBytes(payload)));
      }
      Future<Long> drained =
          inBackground(
              () ->
                  Channels.newInputStream(pair.server).transferTo(OutputStream.nullOutputStream()));
      while (pair.transport().queuedBytes() > 0) {
        assertThat(pair.transport().await(true, Transport.FOREVER)).isFalse();
        pair.transport().flush();
      }
      pair.transport().endOutput();
      assertThat(Await.result(drained)).isGreaterThan(payload.length);
    }
  }

  private interface Wait {
    boolean run() throws IOException;
  }

  private record Pair(Client client, SocketChannel server) implements AutoCloseable {
    Transport transport() {
      return client.transport;
    }

    void serverSends() throws IOException {
      server.write(ByteBuffer.wrap(Messages.signal("()")));
    }

    @Override
    public void close() throws IOException {
      client.close();
      server.close();
    }
  }

  private static void assertLasts(Wait twentyMillis) throws IOException {
    long start = System.nanoTime();
    assertThat(twentyMillis.run()).isFalse();
    assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(20_000_000);
  }

  private static boolean isInNativeCall(Thread thread) {
    StackTraceElement[] stack = thread.getStackTrace();
    return Arrays.stream(stack).anyMatch(frame -> frame.getMethodName().startsWith("ppoll"));
  }

  private Pair connect() throws IOException {
    try (ServerSocketChannel listener = listen()) {
      Future<Client> client = inBackground(() -> new Client(address(), Client.Options.PEER));
      SocketChannel server = listener.accept();
      server.write(US_ASCII.encode("DATA\r\nOK " + "0".repeat(32) + "\r\nAGREE_UNIX_FD\r\n"));
      ByteBuffer commands =
          ByteBuffer.allocate("\0AUTH EXTERNAL\r\nDATA\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n".length());
      while (commands.hasRemaining()) {
        assertThat(server.read(commands)).isPositive();
      }
      return new Pair(Await.result(client), server);
    }
  }

  private static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    new Thread(task).start();
    return task;
  }

  private ServerSocketChannel listen() throws IOException {
    return ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(folder.resolve("bus")), 1);
  }

  private String address() {
    return "unix:path=" + Address.escape(folder.resolve("bus").toString());
  }

  private static void assertFails(String address, int errno, String cause) {
    long before = Descriptors.ofConnections();
    assertThatThrownBy(() -> new Client(address, IMPATIENT))
        .hasMessageContaining(cause)
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(errno));
    assertThat(Descriptors.ofConnections()).isLessThanOrEqualTo(before);
  }
}
