package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.testkit.Await;

/**
 * An interrupt ends each wait of connecting with EINTR, keeps its flag, and leaves nothing open.
 */
class InterruptedConnectTest {
  private static final Duration FOR_EVER = Duration.ofHours(1);

  @TempDir private Path folder;

  /** Whether the thread is virtual. */
  static Stream<Boolean> threads() {
    return Runtime.version().feature() >= 21 ? Stream.of(false, true) : Stream.of(false);
  }

  @ParameterizedTest
  @MethodSource("threads")
  void silentUnixServer(boolean virtual) throws Exception {
    Path path = folder.resolve("bus");
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      server.bind(UnixDomainSocketAddress.of(path));
      interruptHandshake(virtual, server, at("unix:path=" + path));
      interruptHandshake(virtual, server, at("unix:path=" + path).passDescriptors(false));
    }
  }

  @ParameterizedTest
  @MethodSource("threads")
  void silentTcpServer(boolean virtual) throws Exception {
    try (ServerSocketChannel server = ServerSocketChannel.open()) {
      server.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0));
      String entry = "tcp:host=127.0.0.1,port=" + server.socket().getLocalPort();
      // The second entry would wait for ever too, if it were tried.
      interruptHandshake(virtual, server, at(entry + ";" + entry));
    }
  }

  @ParameterizedTest
  @MethodSource("threads")
  void silentProgram(boolean virtual) throws Exception {
    Attempt attempt = new Attempt(virtual, at("unixexec:path=sleep,argv1=3601")::connect);
    Await.until("the program runs", InterruptedConnectTest::programRuns);
    attempt.interrupt();
    Await.until("the program has ended", () -> !programRuns());
  }

  @ParameterizedTest
  @MethodSource("threads")
  void socketThatNeverAppears(boolean virtual) throws Exception {
    Attempt attempt =
        new Attempt(virtual, at("unix:path=" + folder + "/none").watchBind(true)::connect);
    Await.until("it watches", () -> someThreadIsIn("LinuxWatchService"));
    attempt.interrupt();
    Await.until("the watch has ended", () -> !someThreadIsIn("LinuxWatchService"));
  }

  @Test
  void earlierInterruptOpensNothing() {
    Path path = folder.resolve("bus");
    assertEintr(
        () -> {
          Thread.currentThread().interrupt();
          BusServer.listen("unix:path=" + path, peer -> {}).close();
        });
    assertThat(Files.exists(path)).isFalse();
    assertEintr(
        () -> {
          Thread.currentThread().interrupt();
          Bus.connect("unix:path=" + path).close();
        });
  }

  @ParameterizedTest
  @MethodSource("threads")
  void closingAServerStopsWaitingForAPeerThatDoesNotRead(boolean virtual) throws Exception {
    Path path = folder.resolve("bus");
    BlockingQueue<Bus> peers = new LinkedBlockingQueue<>();
    BusServer server =
        BusServer.builder()
            .connections(Bus.builder().callTimeout(FOR_EVER))
            .listen("unix:path=" + path, peers::add);
    try (SocketChannel client = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      client.write(StandardCharsets.US_ASCII.encode("\0AUTH EXTERNAL\r\nDATA\r\nBEGIN\r\n"));
      Bus peer = Await.next(peers);
      peer.emitSignal("/a", "org.example.A", "Filler", "ay", new byte[20 << 20]);
      FutureTask<Boolean> closing =
          new FutureTask<>(
              () -> {
                server.close();
                return Thread.interrupted();
              });
      Thread thread = start(virtual, closing);
      Await.until(
          "it waits for the peer",
          () ->
              Arrays.stream(thread.getStackTrace())
                      .anyMatch(frame -> frame.getMethodName().equals("awaitAll"))
                  && thread.getState() == Thread.State.WAITING);
      thread.interrupt();
      assertThat(Await.result(closing)).as("the interrupt flag").isTrue();
      assertThat(Files.exists(path)).isFalse();
      drain(client);
    }
  }

  private static void interruptHandshake(
      boolean virtual, ServerSocketChannel server, BusBuilder client) throws Exception {
    Attempt attempt = new Attempt(virtual, client::connect);
    try (SocketChannel accepted = server.accept()) {
      accepted.read(ByteBuffer.allocate(1));
      attempt.interrupt();
      drain(accepted);
    }
  }

  /** Returns once the other end is closed. */
  private static void drain(SocketChannel channel) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
    while (channel.read(buffer.clear()) >= 0) {}
  }

  private static boolean programRuns() {
    return ProcessHandle.current()
        .children()
        .anyMatch(child -> child.info().commandLine().orElse("").endsWith("sleep 3601"));
  }

  private static boolean someThreadIsIn(String className) {
    return Thread.getAllStackTraces().values().stream()
        .flatMap(Arrays::stream)
        .anyMatch(frame -> frame.getClassName().contains(className));
  }

  private static BusBuilder at(String address) {
    return Bus.builder().address(address).connectTimeout(FOR_EVER);
  }

  private static void assertEintr(Runnable action) {
    BusException error = catchThrowableOfType(BusException.class, action::run);
    assertThat(Thread.interrupted()).as("the interrupt flag").isTrue();
    assertThat(error.errno()).as("%s", error).isEqualTo(Errno.EINTR);
  }

  private static Thread start(boolean virtual, Runnable body) throws ReflectiveOperationException {
    if (virtual) {
      return (Thread)
          Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, body);
    }
    Thread thread = new Thread(body);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private static final class Attempt {
    private final FutureTask<Boolean> task;
    private final Thread thread;

    Attempt(boolean virtual, Runnable action) throws ReflectiveOperationException {
      task = new FutureTask<>(() -> assertEintr(action), true);
      thread = start(virtual, task);
    }

    void interrupt() {
      thread.interrupt();
      Await.result(task);
    }
  }
}
