package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.sdbus4j.fault.Steps.SIGNALS;
import static org.sdbus4j.fault.Steps.assertFails;
import static org.sdbus4j.fault.Steps.inThread;
import static org.sdbus4j.fault.Steps.listen;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CapturedLog;

/** A peer that stalls, dies or lies costs an error that names the fault, and nothing more. */
class BadPeerTest extends SmallHeap {
  private static byte[] claiming(int field, long length) {
    return Frame.littleEndian(Frame.signal().ofZeros(0)).putInt(field, (int) length).array();
  }

  /** Closing the last copy of a pipe's sink ends its source, so this shows that none is left. */
  private static void assertNoCopyIsLeft(UnixFd.Pipe pipe) {
    pipe.sink().close();
    assertThat(inThread(() -> pipe.source().channel().read(ByteBuffer.allocate(1))).result())
        .isEqualTo(-1);
  }

  private void assertEndsTheConnection(Bus bus, String cause, byte[] bytes, List<UnixFd> gifts)
      throws IOException {
    Steps.Task<Message> call = patientCall(bus);
    peer.readMessage();
    peer.write(bytes, gifts);
    assertFails(Errno.ECONNRESET, cause, call::result);
    assertThat(bus.isOpen()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 6, 20, 43})
  void stallInTheHandshakeTimesOut(int bytesSent) throws IOException {
    Steps.Task<Bus> client = inThread(peer.client().connectTimeout(BRIEF)::connect);
    peer.write(Arrays.copyOf(peer.accept(), bytesSent));
    assertFails(Errno.ETIMEDOUT, "", client::result);
  }

  @Test
  void stallBeforeTheAnswerToHelloTimesOut() throws IOException {
    Steps.Task<Bus> client = inThread(peer.client().busClient(true).connectTimeout(BRIEF)::connect);
    peer.write(peer.accept());
    assertFails(Errno.ETIMEDOUT, "Hello", client::result);
  }

  @Test
  void trickleDoesNotProlongTheHandshake() throws IOException {
    Steps.Task<Bus> client = inThread(peer.client().connectTimeout(BRIEF)::connect);
    byte[] answer = peer.accept();
    assertThatIOException().isThrownBy(() -> peer.trickle(answer, BRIEF.dividedBy(4)));
    assertFails(Errno.ETIMEDOUT, "", client::result);
  }

  @Test
  void endlessLineInTheHandshakeIsRefused() throws IOException {
    Steps.Task<Bus> client = inThread(peer.client()::connect);
    peer.accept();
    Steps.Task<Throwable> flood =
        peer.flood("A".repeat(4096).getBytes(US_ASCII), List.of(), new AtomicInteger());
    assertFails(Errno.EPROTO, "", client::result);
    assertThat(flood.result()).isInstanceOf(IOException.class);
  }

  @Test
  void deathInTheHandshakeIsReported() throws IOException {
    Steps.Task<Bus> client = inThread(peer.client()::connect);
    peer.write(Arrays.copyOf(peer.accept(), 10));
    peer.hangUp();
    assertFails(Errno.ECONNRESET, "hung up", client::result);
  }

  @Test
  void handshakeAndReplyMayComeAByteAtATime() throws IOException {
    Duration pause = Duration.ofMillis(1);
    Steps.Task<Bus> client = inThread(peer.client()::connect);
    peer.trickle(peer.accept(), pause);
    try (Bus bus = client.result()) {
      Steps.Task<Message> call = patientCall(bus);
      peer.trickle(peer.nextReply().of(42), pause);
      assertThat(call.result().reader().readInt()).isEqualTo(42);
      peer.hangUp();
    }
  }

  @Test
  void callTimesOutMidReplyAndTheRestOfThatReplyIsSkipped() throws IOException {
    Bus bus = connect();
    Steps.Task<Message> call = inThread(() -> bus.call(ping(), BRIEF));
    byte[] reply = peer.nextReply().ofZeros(100_000);
    int sent = 0;
    while (!call.future().isDone()) {
      peer.trickle(new byte[] {reply[sent++]}, Duration.ofMillis(1));
    }
    assertFails(Errno.ETIMEDOUT, "Ping", call::result);
    peer.write(Arrays.copyOfRange(reply, sent, reply.length));
    assertUsable(bus);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 16, 30, 200_000})
  void deathMidMessageFailsCallsAndStreamsAndClosesItsDescriptors(int bytesSent)
      throws IOException {
    Bus bus = connect();
    Future<Message> stream = bus.signals(SIGNALS).next().toFuture();
    Steps.Task<Message> call = patientCall(bus);
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      byte[] reply = peer.nextReply().descriptors(1).ofZeros(300_000);
      peer.write(Arrays.copyOf(reply, bytesSent), List.of(pipe.sink()));
      peer.hangUp();
      assertFails(Errno.ECONNRESET, "in the middle of a message", call::result);
      assertFails(Errno.ECONNRESET, "in the middle of a message", () -> Await.result(stream));
      assertNoCopyIsLeft(pipe);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "4, 0x8000000, 128 MiB",
    "4, 0x7fffffff, 128 MiB",
    "4, 0xffffffff, 128 MiB",
    "12, 0x4000001, 64 MiB",
    "12, 0xffffffff, 64 MiB"
  })
  void lengthPastTheLimitIsRefusedOnSight(int field, long length, String limit) throws IOException {
    byte[] prefix = Arrays.copyOf(claiming(field, length), Frame.PREFIX);
    assertEndsTheConnection(connect(), limit, prefix, List.of());
  }

  @Test
  void arrayThatClaimsMoreThanItsMessageIsRefused() throws IOException {
    byte[] body = Frame.littleEndian(new byte[8]).putInt(63 << 20).array();
    assertEndsTheConnection(connect(), "alformed", Frame.signal().of("ay", body), List.of());
  }

  @Test
  void legalLengthLargerThanTheHeapCostsOnlyWhatArrives() throws IOException {
    Steps.Task<Message> call = patientCall(connect());
    peer.readMessage();
    peer.write(claiming(Frame.BODY_LENGTH, 127 << 20));
    peer.write(new byte[1 << 20]);
    peer.hangUp();
    assertFails(Errno.ECONNRESET, "in the middle of a message", call::result);
  }

  @ParameterizedTest
  @CsvSource({"false, messageSizeLimit", "true, has no room"})
  void replyThatOutgrowsTheLimitOrTheHeapFailsOnlyItsCall(boolean unlimited, String cause)
      throws IOException {
    Bus bus = connect(builder -> unlimited ? builder.messageSizeLimit(Long.MAX_VALUE) : builder);
    Steps.Task<Message> call = patientCall(bus);
    byte[] header = peer.nextReply().of("ay", new byte[0]);
    peer.write(Frame.littleEndian(header).putInt(Frame.BODY_LENGTH, 64 << 20).array());
    byte[] piece = new byte[1 << 16];
    for (int i = 0; i < 1024; i++) {
      peer.write(piece);
    }
    assertFails(Errno.ENOBUFS, cause, call::result);
    assertUsable(bus);
  }

  @Test
  void bodyThatNestsTooDeepIsLoggedAndSkipped() throws IOException {
    Bus bus = connect();
    BlockingQueue<Message> signals = listen(bus);
    try (CapturedLog log = new CapturedLog()) {
      peer.write(Frame.signal().of("v", ("\1v\0".repeat(100_000) + "\1y\0y").getBytes(US_ASCII)));
      peer.write(Frame.signal().of(1));
      assertThat(Await.next(signals).signature()).isEqualTo("i");
      log.await("Ignoring");
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 1", "0, 253", "1, 2", "2, 1", "-1, 1"})
  void descriptorsThatDoNotMatchTheHeaderAreClosed(int declared, int sent) throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      byte[] signal = Frame.signal().descriptors(declared).of(1);
      assertEndsTheConnection(
          connect(), "but " + sent + " came", signal, Collections.nCopies(sent, pipe.sink()));
      assertNoCopyIsLeft(pipe);
    }
  }

  @Test
  void descriptorsThatWereNotAgreedOnAreClosed() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      Bus bus = connect(builder -> builder.passDescriptors(false));
      byte[] signal = Frame.signal().descriptors(1).of(1);
      assertEndsTheConnection(bus, "file descriptors", signal, List.of(pipe.sink()));
      assertNoCopyIsLeft(pipe);
    }
  }

  @Test
  void descriptorsInTheHandshakeAreClosed() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      Steps.Task<Bus> client = inThread(peer.client()::connect);
      peer.write(peer.accept(), List.of(pipe.sink()));
      assertFails(Errno.EPROTO, "descriptor", client::result);
      assertNoCopyIsLeft(pipe);
    }
  }

  @Test
  void descriptorsCannotPileUpBehindAnUnfinishedMessage() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      Steps.Task<Message> call = patientCall(connect());
      peer.readMessage();
      peer.write(claiming(Frame.BODY_LENGTH, 1 << 20));
      List<UnixFd> gifts = Collections.nCopies(100, pipe.sink());
      for (int i = 0; i < 3; i++) {
        peer.write(new byte[1], gifts);
      }
      assertFails(Errno.ECONNRESET, "more than 253 file descriptors", call::result);
      assertNoCopyIsLeft(pipe);
    }
  }

  @Test
  void descriptorsInMessagesThatNoHandlerTakesAreClosed() throws IOException {
    Bus bus = connect();
    bus.addMatch(MatchRule.parse("member='Other'"), message -> {}).setFloating(true);
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      for (Frame frame : List.of(Frame.signal(), Frame.replyTo(999), Frame.call())) {
        peer.write(frame.descriptors(1).of("h", new byte[4]), List.of(pipe.sink()));
      }
      assertNoCopyIsLeft(pipe);
      peer.readMessage();
    }
    assertUsable(bus);
  }
}
