package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.Metadata;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.connection.Hello;
import org.sdbus4j.kdbus.internal.connection.KdbusTransport;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.spi.Header;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;

class KernelMessagesTest extends OnKernel {
  @Test
  void callsOfAnySizeComeBack() {
    serve(connect());
    Bus client = connect();
    Random random = new Random(6);
    for (int size : new int[] {0, 100, 70_000, 512 * 1024 - 1, 512 * 1024, 3_000_001}) {
      byte[] data = new byte[size];
      random.nextBytes(data);
      assertThat(echo(client, "ay", (Object) data).reader().readBytes()).isEqualTo(data);
      Message later = Await.result(client.callAsync(NAME, "/", IFACE, "Echo", "ay", (Object) data));
      assertThat(later.reader().readBytes()).isEqualTo(data);
    }
    assertFails(ErrorNames.SERVICE_UNKNOWN, () -> client.call("org.example.No", "/", IFACE, "M"));
    assertFails(ErrorNames.SERVICE_UNKNOWN, () -> client.call(":2.1", "/", IFACE, "M"));
  }

  @Test
  void descriptorsTravelOnlyWhereTheyAreWanted() throws IOException {
    Bus service = serve(connect());
    Bus client = connect();
    try (UnixFd.Pipe pipe = UnixFd.pipe();
        UnixFd echoed = echo(client, "h", pipe.sink()).reader().readUnixFd()) {
      echoed.channel().write(ByteBuffer.wrap(new byte[] {7}));
      assertThat(pipe.source().channel().read(ByteBuffer.allocate(4))).isEqualTo(1);
      assertFails(ErrorNames.NOT_SUPPORTED, () -> client.emitSignal("/", IFACE, "S", "h", echoed));

      service.releaseName(NAME);
      serve(connect(Bus.builder().address(kdbus.address()).passDescriptors(false)));
      assertFails(ErrorNames.NOT_SUPPORTED, () -> echo(client, "h", echoed));
      assertThat(echo(client, "ay", (Object) new byte[600_000]).reader().readBytes())
          .hasSize(600_000);
    }
  }

  @Test
  void aBlockingCallEndsAtItsTimeoutAnInterruptACloseAndThePeersExit() throws Exception {
    Bus service = serve(connect());
    Bus client = connect();
    Message hang = Message.methodCall(NAME, "/", IFACE, "Hang").build();
    assertFails(ErrorNames.TIMEOUT, () -> client.call(hang, Duration.ofMillis(500)));
    Await.next(hanging).reply();

    assertThat(errnoOfHang(client, Thread::interrupt)).isEqualTo(Errno.EINTR);
    assertThat(echo(client, "i", 1).reader().readInt()).isEqualTo(1);
    assertThat(errnoOfHang(client, caller -> client.disconnect())).isEqualTo(Errno.ECONNRESET);
    assertThat(errnoOfHang(connect(), caller -> service.disconnect())).isEqualTo(Errno.ETIMEDOUT);
  }

  private int errnoOfHang(Bus client, Consumer<Thread> disturbance) {
    CompletableFuture<Integer> errno = new CompletableFuture<>();
    Thread caller =
        new Thread(
            () -> {
              try {
                client.call(
                    Message.methodCall(NAME, "/", IFACE, "Hang").build(), Duration.ofDays(1));
              } catch (BusException e) {
                errno.complete(e.errno());
              }
            });
    caller.start();
    Await.next(hanging);
    assertThat(caller.getStackTrace()).anyMatch(frame -> frame.getMethodName().equals("exchange"));
    disturbance.accept(caller);
    return Await.result(errno);
  }

  @Test
  void callsBeyondTheKernelsLimitsAreHeldBackInOrder() {
    Bus service = connectManual();
    List<Integer> seen = new ArrayList<>();
    service
        .addMatch(MatchRule.parse("member='Echo'"), call -> seen.add(call.reader().readInt()))
        .setFloating(true);
    serve(service);
    Bus client = connect();
    List<CompletableFuture<Message>> replies = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      if (i < 400) {
        client.send(
            Message.methodCall(NAME, "/", IFACE, "Echo")
                .flags(MessageFlag.NO_REPLY)
                .arguments("i", i)
                .build());
      } else {
        replies.add(client.callAsync(NAME, "/", IFACE, "Echo", "i", i));
      }
    }
    processUntil(
        service, "all replies", () -> replies.stream().allMatch(CompletableFuture::isDone));
    replies.forEach(Await::result);
    assertThat(seen).hasSize(600).isSorted();
  }

  @Test
  void signalsPassTheKernelForAnyNumberOfRules() {
    Bus emitter = serve(connect());
    Bus listener = connect();
    List<BlockingQueue<Message>> queues = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      queues.add(listen(listener, "sender='" + NAME + "',member='S" + i + "',arg1='b'"));
    }
    BlockingQueue<Message> late =
        listen(listener, "sender='" + DRIVER + "',arg0='org.example.Late'");
    for (int i : new int[] {0, 299}) {
      emitter.emitSignal("/", IFACE, "S" + i, "ss", "a", "no");
      emitter.emitSignal("/", IFACE, "S" + i, "ss", "a", "b");
      assertThat(Await.next(queues.get(i)).body()).hasToString("('a', 'b')");
    }
    emitter.requestName("org.example.Late");
    assertThat(Await.next(late).member()).isEqualTo("NameOwnerChanged");
  }

  @Test
  void signalsToAConnectionNeedNoKernelRuleOfTheirOwn() {
    Bus listener = serve(connect());
    for (String destination : List.of(listener.uniqueName(), NAME)) {
      BlockingQueue<Message> heard =
          listen(listener, "member='S',destination='" + destination + "'");
      connect().send(Message.signal("/", IFACE, "S").destination(destination).build());
      assertThat(Await.next(heard).destination()).isEqualTo(destination);
    }
  }

  @Test
  void droppedBroadcastsFailStreamsAndAreToldToMatches() {
    Bus listener = connectManual();
    MatchRule rule = MatchRule.parse("member='S'");
    List<BusException> losses = new ArrayList<>();
    List<Message> heard = new ArrayList<>();
    listener.addMatch(rule, heard::add, losses::add).setFloating(true);
    CompletableFuture<?> stream = listener.signals(rule).then().toFuture();
    Bus emitter = connect();
    for (int i = 0; i < 300; i++) {
      emitter.emitSignal("/", IFACE, "S");
    }
    processUntil(listener, "the stream's end", () -> stream.isDone() && heard.size() == 256);
    assertThatThrownBy(stream::join).hasMessageContaining("dropped 44 broadcast");
    assertThat(losses).extracting(BusException::errno).containsExactly(Errno.ENOBUFS);
  }

  @Test
  void messagesBringTheirSendersMetadata() {
    serve(connect(Bus.builder().address(kdbus.address() + ",metadata=all")));
    Bus client = connect(Bus.builder().address(kdbus.address()).description("the client"));
    client.requestName("org.example.Client");
    CompletableFuture<Message> reply = client.callAsync(NAME, "/", IFACE, "Hang");
    IncomingCall call = Await.next(hanging);
    for (Credentials sender :
        List.of(call.credentials(), client.credentials(client.uniqueName()))) {
      assertThat(sender.uid()).hasValue(uid);
      assertThat(sender.pid()).hasValue(ProcessHandle.current().pid());
      assertThat(sender.groups().orElseThrow()).contains(sender.gid().orElseThrow());
      assertThat(sender.get(Metadata.DESCRIPTION)).hasValue("the client");
      assertThat(sender.get(Metadata.OWNED_NAMES)).hasValue(List.of("org.example.Client"));
      assertThat(sender.get(Metadata.EXECUTABLE).orElseThrow()).endsWith("java");
      // The kernel cuts the command line off behind its first word.
      assertThat(sender.get(Metadata.COMMAND_LINE).orElseThrow().get(0)).endsWith("java");
      assertThat(sender.get(Metadata.BOUNDING_CAPABILITIES)).isPresent();
    }
    assertThat(call.credentials().get(Metadata.MONOTONIC_NANOS).orElseThrow())
        .isLessThan(System.nanoTime());
    assertThat(client.peerCredentials().pid()).hasValue(ProcessHandle.current().pid());
    call.reply();
    Await.result(reply);
  }

  @Test
  void aMonitorSeesWhatItsRulesMatch() {
    serve(connect());
    Bus client = connect();
    CompletableFuture<List<Message>> seen =
        Bus.builder()
            .address(kdbus.address())
            .monitor(MatchRule.parse("arg0='seen'"))
            .take(2)
            .collectList()
            .toFuture();
    echo(client, "s", "unseen");
    echo(client, "s", "seen");
    assertThat(Await.result(seen))
        .extracting(Message::type)
        .containsExactly(MessageType.METHOD_CALL, MessageType.METHOD_RETURN);
  }

  @Test
  void aMalformedMessageIsLoggedAndTheConnectionGoesOn() {
    Bus service = serve(connect());
    Hello hello = new Hello(null, true, false, Await.PATIENCE, false, null);
    KdbusTransport peer =
        KdbusTransport.open(KernelDevice::open, mount + "/" + busName + "/bus", hello);
    try (CapturedLog log = new CapturedLog()) {
      Header header = Headers.call(NAME, "/", IFACE, "Echo", MessageFlag.NO_REPLY.bit());
      peer.send(peer.encode(header, 0, ValueArguments.NONE), 0, 0);
      log.await("its cookie is 0");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      peer.close();
    }
    assertThat(echo(connect(), "i", 1).sender()).isEqualTo(service.uniqueName());
  }
}
