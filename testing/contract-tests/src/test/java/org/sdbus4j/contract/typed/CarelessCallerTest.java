package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.NotThroughFilter;
import org.sdbus4j.testkit.TestBus;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@ExtendWith(BusExtension.class)
class CarelessCallerTest {
  @Sig("a{sv}")
  record Options(Optional<String> title) {}

  enum Shelf {
    TOP
  }

  @BusInterface(INTERFACE)
  interface Notices {
    @Signal
    Flux<Options> changed();
  }

  @BusInterface(INTERFACE)
  interface Desk {
    void configure(Options options);

    void keep(Variant value);

    CompletableFuture<String> poll(String topic);

    CompletableFuture<String> watch(String topic);

    Mono<String> follow();

    void label(Map<String, Shelf> shelves);
  }

  private final BlockingQueue<Variant> kept = new LinkedBlockingQueue<>();
  private final BlockingQueue<CompletableFuture<String>> polls = new LinkedBlockingQueue<>();
  private final BlockingQueue<IncomingCall> watches = new LinkedBlockingQueue<>();
  private final BlockingQueue<WeakReference<Message>> messages = new LinkedBlockingQueue<>();
  private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
  private Bus service;
  private Bus client;

  private final class Office implements Desk {
    @Override
    public void configure(Options options) {}

    @Override
    public void label(Map<String, Shelf> shelves) {
      throw new IllegalStateException("a bug");
    }

    @Override
    public void keep(Variant value) {
      kept.add(value);
    }

    @Override
    public CompletableFuture<String> poll(String topic) {
      CompletableFuture<String> next = new CompletableFuture<>();
      polls.add(next);
      return next;
    }

    @Override
    public CompletableFuture<String> watch(String topic) {
      watches.add(IncomingCall.current());
      return poll(topic);
    }

    @Override
    public Mono<String> follow() {
      return Mono.<String>never().doOnCancel(() -> cancelled.complete(true));
    }
  }

  @BeforeEach
  void start(TestBus buses) {
    service = buses.connect(builder -> builder.unfinishedCallLimit(3, 100_000));
    service.export(
        PATH,
        Desk.class,
        new Office(),
        request -> messages.add(new WeakReference<>(request.message())));
    service.requestName(NAME);
    client = buses.connect();
  }

  private static Message.Builder call(String member, String signature, Object... arguments) {
    return Message.methodCall(NAME, PATH, INTERFACE, member).arguments(signature, arguments);
  }

  private static void ping(Bus bus) {
    bus.call(NAME, PATH, "org.freedesktop.DBus.Peer", "Ping", "");
  }

  @Test
  void descriptorUnderAnIgnoredKeyIsClosed() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      client.call(call("Configure", "a{sv}", Map.of("log", Variant.of("h", pipe.sink()))).build());
      pipe.sink().close();
      assertThat(pipe.source().channel().read(ByteBuffer.allocate(1))).isEqualTo(-1);
    }
  }

  @Test
  void onlyTheOldestUnopenedDescriptorsOfTheirSenderAreClosed(TestBus buses) throws IOException {
    try (UnixFd file = UnixFd.memfd("kept")) {
      Message keep = call("Keep", "v", Variant.of("h", file)).build();
      buses.connect().call(keep);
      Variant ofAnother = Await.next(kept);
      client.call(keep);
      try (UnixFd opened = Await.next(kept).as(UnixFd.class)) {
        for (int i = 0; i < 129; i++) {
          client.call(keep);
        }
        ping(client);
        Variant oldest = Await.next(kept);
        assertThatThrownBy(() -> oldest.as(UnixFd.class)).hasMessageContaining("lay unopened");
        assertThat(opened.isOpen()).isTrue();
        kept.add(ofAnother);
        for (Variant value : kept) {
          try (UnixFd late = value.as(UnixFd.class)) {
            assertThat(late.isOpen()).isTrue();
          }
        }
      }
    }
  }

  @Test
  void callerAtItsLimitIsRefusedAloneUntilACallFinishes(TestBus buses) {
    for (int i = 0; i < 3; i++) {
      client.send(call("Poll", "s", "").flags(MessageFlag.NO_REPLY).build());
    }
    Message poll = call("Poll", "s", "").build();
    assertError(ErrorNames.LIMITS_EXCEEDED, () -> client.call(poll));
    assertThat(polls).hasSize(3);
    Await.next(polls).complete("");
    polls.clear();
    for (Bus caller : new Bus[] {client, buses.connect()}) {
      CompletableFuture<Message> reply = caller.callAsync(poll);
      Await.next(polls).complete("done");
      assertThat(Await.result(reply).reader().readString()).isEqualTo("done");
    }
  }

  @Test
  void bytesCountAndTheBodyIsReleased() {
    client.send(call("Poll", "s", "x".repeat(100_000)).build());
    assertError(ErrorNames.LIMITS_EXCEEDED, () -> client.call(call("Poll", "s", "").build()));
    WeakReference<Message> first = Await.next(messages);
    Await.until(
        "the body is collected",
        () -> {
          System.gc();
          return first.get() == null;
        });
    assertThat(Await.next(polls)).isNotDone();
  }

  @Test
  void departureIsReportedAndCancelsMonosButNoFutures() {
    var unusedWatch = client.callAsync(call("Watch", "s", "news").build());
    var unusedFollow = client.callAsync(call("Follow", "").build());
    ping(client);
    IncomingCall call = Await.next(watches);
    assertThat(call.whenCallerGone()).isNotDone();
    client.flushCloseUnref();
    Await.result(call.whenCallerGone());
    assertThat(Await.result(cancelled)).isTrue();
    assertThat(Await.next(polls)).isNotDone();
    assertThat(call.message().reader().readString()).isEqualTo("news");
  }

  @Test
  void endOfTheConnectionIsADepartureToo() {
    var unused = client.callAsync(call("Follow", "").build());
    ping(client);
    service.flushCloseUnref();
    assertThat(Await.result(cancelled)).isTrue();
  }

  @Test
  void descriptorUnderAnIgnoredKeyOfASignalIsClosed() throws IOException {
    BlockingQueue<Options> seen = new LinkedBlockingQueue<>();
    Disposable stream = client.proxy(Notices.class, NAME, PATH).changed().subscribe(seen::add);
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      service.send(
          Message.signal(PATH, INTERFACE, "Changed")
              .destination(awaitMatches(client))
              .arguments("a{sv}", Map.of("log", Variant.of("h", pipe.sink())))
              .build());
      assertThat(Await.next(seen).title()).isEmpty();
      pipe.sink().close();
      assertThat(pipe.source().channel().read(ByteBuffer.allocate(1))).isEqualTo(-1);
    } finally {
      stream.dispose();
    }
  }

  private static String awaitMatches(Bus bus) {
    ping(bus);
    return bus.uniqueName();
  }

  @Test
  void plainHandlerThatAnswersLaterIsLimitedToo() {
    service.addObject("/plain", watches::add);
    Message hold = Message.methodCall(NAME, "/plain", INTERFACE, "Hold").build();
    for (int i = 0; i < 3; i++) {
      var unused = client.callAsync(hold);
    }
    assertError(ErrorNames.LIMITS_EXCEEDED, () -> client.call(hold));
    assertThat(watches).hasSize(3);
  }

  @Test
  void repeatedFailuresDoNotFloodTheLog() {
    try (CapturedLog log = new CapturedLog()) {
      for (int i = 0; i < 60; i++) {
        assertError(ErrorNames.FAILED, () -> client.call(call("Label", "a{ss}", Map.of()).build()));
      }
      assertThat(log.entries()).filteredOn(line -> line.contains("member=Label")).hasSize(50);
      assertThat(log.contains("left out")).isTrue();
    }
  }

  @Test
  void closingWhileServingLogsNoError() {
    service.addObject(
        "/plain",
        call -> {
          service.flushCloseUnref();
          call.reply("s", service.uniqueName());
          return true;
        });
    CompletableFuture<?> closed = service.whenClosed();
    try (CapturedLog log = new CapturedLog()) {
      var unused = client.callAsync(Message.methodCall(NAME, "/plain", INTERFACE, "Quit").build());
      Await.result(closed);
      assertThat(log.entries()).noneMatch(line -> line.startsWith("SEVERE"));
    }
  }

  @Test
  @NotThroughFilter("The connection through the filter ends at a path this long")
  void errorsNeitherGrowWithTheCallNorRepeatItsControlCharacters() {
    String name = "\u001b[2J\n" + "x".repeat(50_000);
    assertThatThrownBy(() -> client.call(NAME, PATH, PROPERTIES, "Get", "ss", INTERFACE, name))
        .hasMessageMatching("The interface has no property \\?\\[2J\\?x{250}\\.\\.\\.");
    assertThatThrownBy(() -> client.call(call("Label", "a{ss}", Map.of(name, name)).build()))
        .hasMessageMatching("\\P{Cc}{1,1000}@WireUnknown");
    assertThatThrownBy(() -> client.call(NAME, "/a".repeat(20_000), INTERFACE, "Poll", ""))
        .hasMessageMatching("There is no object at [/a]{255}\\.\\.\\.");
  }
}
