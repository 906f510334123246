package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.testkit.Await;
import reactor.core.publisher.Flux;

class EmbeddedBusTest {
  private static final String NAME = "org.example.Echo";
  private static final String PATH = "/org/example/Echo";

  private final EmbeddedBus embedded = EmbeddedBus.start();
  private final Bus service = serveEcho(embedded);
  private final Bus client = Bus.connect(embedded.address());

  @AfterEach
  void close() {
    client.close();
    service.close();
    embedded.close();
  }

  private static Bus serveEcho(EmbeddedBus embedded) {
    Bus service = Bus.connect(embedded.address());
    service
        .addObject(
            PATH,
            call -> {
              call.reply(call.message().body());
              return true;
            })
        .setFloating(true);
    service.requestName(NAME);
    return service;
  }

  @Test
  void connectionsCallEachOther() {
    assertThat(client.call(NAME, PATH, NAME, "Echo", "s", "hi").reader().readString())
        .isEqualTo("hi");
    assertThat(Await.result(client.callAsync(NAME, PATH, NAME, "Echo", "i", 7)).reader().readInt())
        .isEqualTo(7);
    assertThat(client.credentials(NAME).pid()).hasValue(ProcessHandle.current().pid());
  }

  @Test
  void onlyWithWaitKernelDoesABlockingCallWaitInsideSend() {
    Thread caller = Thread.currentThread();
    service
        .addObject(
            "/stack",
            call -> {
              call.reply("s", Arrays.toString(caller.getStackTrace()));
              return true;
            })
        .setFloating(true);
    try (Bus polling = Bus.connect(embedded.address() + ",wait=poll");
        Bus waiting = Bus.connect(embedded.address() + ",wait=kernel")) {
      assertThat(client.call(NAME, "/stack", NAME, "Get", "").reader().readString())
          .doesNotContain("sendBlocking");
      assertThat(waiting.call(NAME, "/stack", NAME, "Get", "").reader().readString())
          .contains("sendBlocking");
      assertThat(polling.call(NAME, "/stack", NAME, "Get", "").reader().readString())
          .doesNotContain("sendBlocking");
    }
  }

  @Test
  void anyDescriptionMayConnect() {
    for (String description : List.of("my app: größe", "-", "", "x".repeat(300))) {
      try (Bus described =
          Bus.builder().address(embedded.address()).description(description).connect()) {
        assertThat(described.nameOwner(NAME)).hasValue(service.uniqueName());
      }
    }
  }

  @Test
  void aDescriptorArrivesAsTheSameOpenFile() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe();
        UnixFd sink =
            client.call(NAME, PATH, NAME, "Echo", "h", pipe.sink()).reader().readUnixFd()) {
      sink.channel().write(ByteBuffer.wrap(new byte[] {42}));
      ByteBuffer read = ByteBuffer.allocate(1);
      pipe.source().channel().read(read);
      assertThat(read.get(0)).isEqualTo((byte) 42);
    }
  }

  @Test
  void aBurstOfSignalsWaitsForAnIdleReader() {
    int count = 100_000;
    List<Integer> seen = new ArrayList<>();
    try (Bus reader = Bus.builder().address(embedded.address()).manualDispatch().connect()) {
      reader
          .addMatch(
              MatchRule.parse("type='signal',member='Tick'"),
              tick -> seen.add(tick.reader().readInt()))
          .setFloating(true);
      for (int i = 0; i < count; i++) {
        client.emitSignal(PATH, NAME, "Tick", "i", i);
      }
      client.flush();
      while (seen.size() < count && (reader.process() || reader.await(Await.PATIENCE))) {
        // The handler collects them.
      }
    }
    assertThat(seen.size()).isEqualTo(count);
    assertThat(seen).isSorted().endsWith(count - 1);
  }

  @Test
  void busesShareNothing() {
    try (EmbeddedBus other = EmbeddedBus.start();
        Bus stranger = Bus.connect(other.address())) {
      assertThat(stranger.nameOwner(NAME)).isEmpty();
    }
    assertThat(client.nameOwner(NAME)).isPresent();
  }

  @Test
  void closingEndsCallsAndConnectionsAndTheAddress() {
    BlockingQueue<IncomingCall> held = new LinkedBlockingQueue<>();
    service.addObject("/held", held::add).setFloating(true);
    Future<Message> pending = client.callAsync(NAME, "/held", NAME, "Wait");
    Await.next(held);

    embedded.close();

    assertThatThrownBy(() -> Await.result(pending))
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.ECONNRESET));
    Await.until("both notice", () -> !client.isOpen() && !service.isOpen());
    assertThatThrownBy(() -> Bus.connect(embedded.address()))
        .isInstanceOf(BusException.class)
        .hasMessageContaining("has been closed");
  }

  @Test
  void anAddressWithoutAPathSaysWhereToGetOne() {
    assertThatThrownBy(() -> Bus.connect("embedded:"))
        .isInstanceOf(BusException.class)
        .hasMessageContaining("EmbeddedBus.address()");
  }

  /** Echoes a payload that is large enough to travel as a memfd. */
  public static final class LargeEcho implements Callable<Boolean> {
    @Override
    public Boolean call() {
      String text = "0123456789".repeat(300_000);
      try (EmbeddedBus embedded = EmbeddedBus.start();
          Bus service = serveEcho(embedded);
          Bus client = Bus.connect(embedded.address())) {
        return client
            .call(service.uniqueName(), PATH, NAME, "Echo", "s", text)
            .reader()
            .readString()
            .equals(text);
      }
    }
  }

  @Test
  void evenLargeMessagesNeedNoNativeCode() throws Exception {
    URL[] withoutJnr =
        Stream.of(
                LargeEcho.class,
                EmbeddedBus.class,
                Device.class,
                ErrnoException.class,
                Bus.class,
                UnixFd.class,
                Flux.class,
                Publisher.class)
            .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
            .toArray(URL[]::new);
    try (URLClassLoader loader =
        new URLClassLoader(withoutJnr, ClassLoader.getPlatformClassLoader())) {
      assertThatThrownBy(() -> loader.loadClass("jnr.ffi.LibraryLoader"))
          .isInstanceOf(ClassNotFoundException.class);
      Callable<?> echo =
          (Callable<?>) loader.loadClass(LargeEcho.class.getName()).getConstructor().newInstance();
      FutureTask<?> task = new FutureTask<>(echo);
      Thread thread = new Thread(task);
      thread.setContextClassLoader(loader);
      thread.start();
      assertThat(Await.result(task)).isEqualTo(true);
    }
  }
}
