package org.sdbus4j.dbus1.internal.connection;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.sdbus4j.dbus1.internal.wire.MalformedMessageException;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.testkit.CapturedLog;

class ReceivingTest {
  private static final int RETURN = 2;
  private static final int SIGNAL = 4;
  private static final String REPLY_SERIAL = "\5\1u\0\7\0\0\0";
  private static final String ONE_DESCRIPTOR = "\11\1u\0\1\0\0\0";

  @Test
  void repliesThatDifferOnlyInTheirSerialsShareOneHeader() throws IOException {
    byte[] both =
        Messages.concat(raw(RETURN, REPLY_SERIAL, ""), raw(RETURN, "\5\1u\0\6\0\0\0", ""));
    List<Packet> packets = new ScriptedStream().feed(both).receiveAll();
    assertThat(packets).extracting(Packet::replyCookie).containsExactly(7L, 6L);
    assertThat(packets.get(1).header()).isSameAs(packets.get(0).header());
  }

  @Test
  void messagesBeforeAMalformedOneAreDelivered() {
    byte[] both =
        Messages.concat(raw(RETURN, REPLY_SERIAL, ""), raw(RETURN, "\5\1u\0\0\0\0\0", ""));
    List<Packet> delivered = new ArrayList<>();
    assertThatThrownBy(
            () -> ScriptedStream.drain(new ScriptedStream().feed(both).transport(), delivered))
        .hasMessageContaining("a serial is 0");
    assertThat(delivered).hasSize(1);
  }

  @Test
  void malformedHeadersAreNamed() {
    assertMalformed(raw(RETURN, "", ""), "no reply serial");
    assertMalformed(raw(1, "", ""), "needs a path");
    assertMalformed(raw(0, REPLY_SERIAL, ""), "its type is 0");
    assertMalformed(raw(RETURN, REPLY_SERIAL + REPLY_SERIAL, ""), "given twice");
    assertMalformed(raw(RETURN, "\5\1i\0\7\0\0\0", ""), "wrong type i");
    assertMalformed(raw(RETURN, REPLY_SERIAL + "\0\1y\0\1", ""), "the code 0");
    assertMalformed(raw(RETURN, REPLY_SERIAL + "\77\1b\0\2\0\0\0", ""), "neither 0 nor 1");
  }

  @Test
  void malformedBodiesAreNamed() {
    assertMalformed(reply("", "\0"), "longer than its signature");
    assertMalformed(reply("mi", "\0\0\0\0"), "no maybe types");
    assertMalformed(reply("i)(i", "\0".repeat(12)), "invalid signature");
    assertMalformed(reply("v", "\2yy\0\1\1"), "holds 2 types");
    assertMalformed(reply("s", "\3\0\0\0\355\240\200\0"), "not UTF-8");
    assertMalformed(reply("s", "\377\377\377\377\0"), "past the end");
    assertMalformed(reply("o", "\3\0\0\0/a/\0"), "object path");
    assertMalformed(reply("ax", "\0\0\0\0\0\0\0\1"), "padding");
    assertMalformed(reply("ai", "\2\0\0\0\0\0"), "within an element");
    assertMalformed(reply("ay", "\1\0\0\4"), "64 MiB");
  }

  @Test
  void unknownFieldsAndTypesAreIgnored() throws IOException {
    byte[] both =
        Messages.concat(raw(9, "", ""), raw(RETURN, REPLY_SERIAL + "\77\2ay\0\0\0\0\1\0\0\0x", ""));
    assertThat(Messages.decode(both).replyCookie()).isEqualTo(7);
  }

  @Test
  void namesInAMessageOfAnUnknownTypeMustBeValid() {
    assertMalformed(raw(9, "\3\1s\0\3\0\0\0a.b\0", ""), "Invalid member name");
    assertMalformed(raw(9, "\6\1s\0\1\0\0\0a\0", ""), "Invalid bus name");
  }

  @Test
  void destinationThatOnlyDbusDaemonTakesCostsARelayedMessageButNotTheConnection()
      throws IOException {
    String destination = "\6\1s\0\2\0\0\0:1\0\0\0\0\0\0";
    String sender = "\7\1s\0\4\0\0\0:1.5\0\0\0\0";
    byte[] relayed = raw(RETURN, destination + sender + "\5\1u\0\6\0\0\0", "");
    try (CapturedLog log = new CapturedLog()) {
      assertThat(Messages.decode(Messages.concat(relayed, reply("", ""))).replyCookie())
          .isEqualTo(7);
      log.await("no valid unique name");
    }
    assertMalformed(raw(RETURN, destination + REPLY_SERIAL, ""), "Invalid bus name ':1'");
  }

  @Test
  void fieldsThatMeanNothingForTheTypeAreIgnored() throws IOException {
    String names =
        "\1\1o\0\3\0\0\0/ab\0\0\0\0\0"
            + "\2\1s\0\3\0\0\0a.b\0\0\0\0\0"
            + "\3\1s\0\3\0\0\0Get\0\0\0\0\0"
            + "\4\1s\0\3\0\0\0a.E\0\0\0\0\0";
    assertThat(Messages.decode(raw(RETURN, names + REPLY_SERIAL, "")).header())
        .extracting(Header::path, Header::interfaceName, Header::member, Header::errorName)
        .containsOnlyNulls();
    Packet signal = Messages.decode(raw(SIGNAL, names + REPLY_SERIAL, ""));
    assertThat(signal.header())
        .extracting(Header::path, Header::interfaceName, Header::member, Header::errorName)
        .containsExactly("/ab", "a.b", "Get", null);
    assertThat(signal.replyCookie()).isZero();
    assertThat(Messages.decode(raw(SIGNAL, names + "\5\1u\0\0\0\0\0", "")).header())
        .isEqualTo(signal.header());
  }

  @Test
  void nestingPastTheLimitsCostsTheMessageButNotTheConnection() throws IOException {
    byte[] all =
        Messages.concat(
            reply("v", "\1v\0".repeat(64) + "\1y\0\1"),
            reply("aa(".repeat(17) + "i" + ")".repeat(17), "\0\0\0\0"),
            reply("aaaaaa(".repeat(30) + "i" + ")".repeat(30), "\0\0\0\0"),
            reply("v", "\1v\0".repeat(63) + "\1y\0\1"));
    assertThat(Messages.decode(all).body().toVariant().toString())
        .startsWith("(" + "<".repeat(64) + "byte");
  }

  @Test
  void claimedLengthTakesNoMemoryBeforeItsBytesCome() throws IOException {
    byte[] start = Arrays.copyOf(raw(RETURN, REPLY_SERIAL, ""), 100_000);
    ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).putInt(4, 120 << 20);
    ScriptedStream stream = new ScriptedStream().feed(start);
    assertThat(stream.receiveAll()).isEmpty();
    assertThat(stream.largestReadBuffer).isBetween(start.length, 9 * start.length);
    ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).putInt(4, 128 << 20);
    assertMalformed(Arrays.copyOf(start, 16), "128 MiB");
  }

  @Test
  void messagesOfAnySizeLeaveASmallBufferBehind() throws IOException {
    int overhead = Messages.signal("(@ay [],)").length;
    for (int size : new int[] {4096, 4097, 65535, 65536, 65537, 524288, 524297, 5_000_000}) {
      byte[] message =
          Messages.signal(Body.of(Variant.fromBytes(Type.of("(ay)"), new byte[size - overhead])));
      ScriptedStream stream =
          new ScriptedStream().feed(Messages.concat(message, message, reply("", "")));
      assertThat(stream.receiveAll()).extracting(Packet::size).containsExactly(size, size, 32);
      assertThat(stream.lastReadBuffer).isLessThanOrEqualTo(65536);
    }
  }

  @Test
  void descriptorGoesToTheMessageThatDeclaresIt() throws IOException {
    byte[] all = Messages.concat(reply("", ""), raw(RETURN, REPLY_SERIAL + ONE_DESCRIPTOR, ""));
    try (UnixFd descriptor = Descriptors.open()) {
      ScriptedStream stream =
          new ScriptedStream()
              .feed(Arrays.copyOf(all, all.length - 1), descriptor)
              .feed(new byte[] {all[all.length - 1]});
      assertThat(stream.receiveAll())
          .extracting(packet -> packet.body().descriptors())
          .containsExactly(List.of(), List.of(descriptor));
    }
  }

  @Test
  void handleWithoutADescriptorFailsOnlyItsRead() throws IOException {
    assertThatThrownBy(Messages.decode(reply("h", "\3\0\0\0")).body().reader()::readUnixFd)
        .hasMessageContaining("names no descriptor");
  }

  @Test
  void descriptorsOfAnIgnoredMessageAreClosed() throws IOException {
    UnixFd descriptor = Descriptors.open();
    assertThat(new ScriptedStream().feed(raw(9, ONE_DESCRIPTOR, ""), descriptor).receiveAll())
        .isEmpty();
    assertThat(descriptor.isOpen()).isFalse();
  }

  @Test
  void descriptorsThatNobodyAskedForEndTheConnectionAndAreClosed() throws IOException {
    byte[] declaresOne = raw(RETURN, REPLY_SERIAL + ONE_DESCRIPTOR, "");
    assertMalformed(declaresOne, "declares 1 file descriptors, but 0 came");
    assertDescriptorsRefused(4, reply("", ""), 1, "declares 0 file descriptors, but 1 came");
    assertDescriptorsRefused(0, declaresOne, 1, "not agreed on");
    assertDescriptorsRefused(4, new byte[] {'l'}, 5, "more than 4");
  }

  @Test
  void messageOverTheLimitIsSkippedInAnyPiecesWhateverItsHeaderHolds() throws IOException {
    String path = "\1\1o\0\7\0\1\0/" + "p".repeat(0x10006) + "\0";
    String unknown = "\77\5(yav)\0" + "\1\0\0\0\4\0\0\0\1y\0\1\0\0\0\0";
    String names = "\3\1s\0\1\0\0\0M\0\0\0\0\0\0\0" + "\7\1s\0\4\0\0\0:1.9\0";
    byte[] all = Messages.concat(raw(1, path + unknown + names, "x".repeat(9000)), reply("", ""));
    for (int piece : new int[] {1, 13, 4096, all.length}) {
      ScriptedStream stream = new ScriptedStream().feedInPieces(all, piece);
      stream.sizeLimit = 1000;
      List<Packet> packets = stream.receiveAll();
      assertThat(packets).extracting(Packet::replyCookie).containsExactly(0L, 7L);
      assertThat(packets.get(0).header().sender()).isEqualTo(":1.9");
      assertThat(packets.get(0).header().member()).isEqualTo("M");
      assertThat(((SkippedBody) packets.get(0).body()).hides("path")).isTrue();
      assertThat(stream.largestReadBuffer).isLessThanOrEqualTo(65536);
    }
  }

  @Test
  void skippedMessageClosesItsOwnDescriptorsOnly() throws IOException {
    byte[] large = raw(RETURN, REPLY_SERIAL + ONE_DESCRIPTOR, "x".repeat(200));
    byte[] small = raw(RETURN, REPLY_SERIAL + ONE_DESCRIPTOR, "");
    try (UnixFd first = Descriptors.open();
        UnixFd second = Descriptors.open()) {
      ScriptedStream stream =
          new ScriptedStream().feed(Messages.concat(large, small), first, second);
      stream.sizeLimit = 100;
      assertThat(stream.receiveAll().get(1).body().descriptors()).containsExactly(second);
      assertThat(first.isOpen()).isFalse();
      assertThat(second.isOpen()).isTrue();
    }
  }

  @Test
  void droppedDescriptorsCostOnlyTheirMessageWhereverTheReadEnds() throws IOException {
    byte[] one = raw(RETURN, REPLY_SERIAL + ONE_DESCRIPTOR, "");
    for (int cut = 1; cut <= one.length; cut++) {
      try (UnixFd next = Descriptors.open()) {
        ScriptedStream stream =
            new ScriptedStream()
                .feedDropped(Messages.concat(reply("", ""), Arrays.copyOf(one, cut)));
        if (cut < one.length) {
          stream.feed(Arrays.copyOfRange(one, cut, one.length));
        }
        List<Packet> packets = stream.feed(one, next).receiveAll();
        assertThat(packets)
            .extracting(packet -> packet.body() instanceof SkippedBody)
            .containsExactly(false, true, false);
        assertThat(packets.get(2).body().descriptors()).containsExactly(next);
      }
    }
  }

  private static void assertDescriptorsRefused(int most, byte[] bytes, int count, String cause)
      throws IOException {
    UnixFd[] descriptors = new UnixFd[count];
    for (int i = 0; i < count; i++) {
      descriptors[i] = Descriptors.open();
    }
    Transport transport =
        new Dbus1Transport(new ScriptedStream().feed(bytes, descriptors), most, "", null, 1 << 20);
    assertThatThrownBy(() -> transport.receive(packet -> {})).hasMessageContaining(cause);
    transport.close();
    assertThat(descriptors).noneMatch(UnixFd::isOpen);
  }

  private static void assertMalformed(byte[] message, String cause) {
    assertThatThrownBy(() -> Messages.decode(message))
        .isInstanceOf(MalformedMessageException.class)
        .hasMessageContaining(cause);
  }

  private static byte[] reply(String signature, String body) {
    return raw(
        RETURN, REPLY_SERIAL + "\10\1g\0" + (char) signature.length() + signature + "\0", body);
  }

  /** A little-endian message from fields and a body that are given a char for each byte. */
  private static byte[] raw(int type, String fields, String body) {
    int bodyStart = 16 + ((fields.length() + 7) & ~7);
    return ByteBuffer.allocate(bodyStart + body.length())
        .order(ByteOrder.LITTLE_ENDIAN)
        .put(new byte[] {'l', (byte) type, 0, 1})
        .putInt(body.length())
        .putInt(1)
        .putInt(fields.length())
        .put(fields.getBytes(ISO_8859_1))
        .put(bodyStart, body.getBytes(ISO_8859_1))
        .array();
  }
}
