package org.sdbus4j.dbus1.internal.connection;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.dbus1.internal.sasl.SaslClient;
import org.sdbus4j.dbus1.internal.sasl.SaslClient.Proof;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.testkit.Await;

class HandshakeTest {
  private static final String GUID = "0123456789abcdef0123456789abcdef";
  private static final String OK = "OK " + GUID + "\r\n";
  private static final String AGREED = "DATA\r\n" + OK + "AGREE_UNIX_FD\r\n";
  private static final List<Proof> PROOFS = List.of(Proof.SOCKET_OWNER, Proof.UID);

  private final ScriptedStream stream = new ScriptedStream();

  @ParameterizedTest
  @ValueSource(ints = {1, 1000})
  void messageBehindTheHelloReplyStaysWhereWaitingSeesIt(int piece) throws IOException {
    stream.feedInPieces(
        Messages.concat(ascii(AGREED), helloReply(null, ":1.7"), Messages.signal("(5,)")), piece);
    Transport transport = run(GUID.toUpperCase(Locale.ROOT), true);
    assertThat(transport.uniqueName()).isEqualTo(":1.7");
    assertThat(transport.passesDescriptors()).isTrue();
    assertThat(transport.await(true, 0)).isTrue();
    assertThat(ScriptedStream.drain(transport, new ArrayList<>())).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void nothingIsSaidWhileAnAnswerIsDue(int answered) {
    List<String> commands =
        List.of("\0AUTH EXTERNAL\r\n", "DATA\r\n", "NEGOTIATE_UNIX_FD\r\n", "BEGIN\r\n");
    List<String> answers = List.of("DATA\r\n", OK, "AGREE_UNIX_FD\r\n");
    answers.subList(0, answered).forEach(answer -> stream.feed(ascii(answer)));
    stream.ended = true;
    assertThatThrownBy(() -> run(null, true)).isInstanceOf(IOException.class);
    String said = String.join("", commands.subList(0, answered + 1));
    if (answered < answers.size()) {
      assertThat(stream.written.toString(ISO_8859_1)).isEqualTo(said);
    } else {
      assertThat(stream.written.toString(ISO_8859_1)).startsWith(said + "l").contains("Hello");
    }
  }

  @Test
  void serverThatWantsAUidIsToldIt() throws IOException {
    stream.feed(ascii("REJECTED EXTERNAL\r\n" + OK + "AGREE_UNIX_FD\r\n"));
    run(null, false);
    assertThat(stream.written.toString(ISO_8859_1))
        .matches("\0AUTH EXTERNAL\r\nAUTH EXTERNAL (3\\d)+\r\nNEGOTIATE_UNIX_FD\r\nBEGIN\r\n");
  }

  @Test
  void serverMayDeclineDescriptors() throws IOException {
    stream.feed(ascii("DATA \r\n" + OK + "ERROR \"not here\"\r\n"));
    assertThat(run(null, false).passesDescriptors()).isFalse();
  }

  @Test
  void serverMayAcceptWithoutAChallenge() throws IOException {
    stream.feed(ascii(OK + "AGREE_UNIX_FD\r\n"));
    assertThat(run(null, false).passesDescriptors()).isTrue();
  }

  @Test
  void refusalsAndNonsenseAreNamed() {
    assertFails("DATA\r\nREJECTED ANONYMOUS\r\n", null, Errno.EPERM, "REJECTED ANONYMOUS");
    assertFails(AGREED, "f".repeat(32), Errno.EPERM, "guid is " + GUID);
    assertFails(AGREED, "short", Errno.EINVAL, "32 hex digits");
    assertFails("DATA\r\nOK nothing\r\n", null, Errno.EPROTO, "OK nothing");
    assertFails("HTTP/1.1 400\r\n", null, Errno.EPROTO, "Is it a D-Bus server?");
    assertFails("DATA\0", null, Errno.EPROTO, "not printable");
    assertFails("x".repeat(20_000), null, Errno.EPROTO, "16 KiB");
  }

  @Test
  void serverMayRefuseAMechanismWithAnError() {
    assertFails("ERROR unsupported\r\n", null, Errno.EPERM, "It answered 'ERROR unsupported'");
  }

  @Test
  void descriptorDuringAuthenticationIsClosed() throws IOException {
    UnixFd descriptor = Descriptors.open();
    stream.feed(ascii(AGREED), descriptor);
    assertThatThrownBy(() -> run(null, false)).hasMessageContaining("file descriptors");
    assertThat(descriptor.isOpen()).isFalse();
  }

  @Test
  void errorForHelloKeepsItsName() {
    stream.feed(ascii(AGREED)).feed(helloReply("org.example.Full", "too many"));
    assertThatThrownBy(() -> run(null, true))
        .hasMessageContaining("too many")
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errorName()).isEqualTo("org.example.Full"));
  }

  @Test
  void peerThatIsNoBusIsNamed() {
    stream.feed(ascii(AGREED)).feed(Messages.signal("(':1.7',)"));
    assertThatThrownBy(() -> run(null, true)).hasMessageContaining("Is it a bus?");
  }

  private void assertFails(String answers, String guid, int errno, String cause) {
    ScriptedStream server = new ScriptedStream().feed(ascii(answers));
    assertThatThrownBy(
            () ->
                new Handshake(server, new ConnectDeadline(Await.PATIENCE), 1 << 20)
                    .run(new SaslClient(PROOFS, true, guid), false))
        .hasMessageContaining(cause)
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(errno));
  }

  private Transport run(String guid, boolean bus) throws IOException {
    return new Handshake(stream, new ConnectDeadline(Await.PATIENCE), 1 << 20)
        .run(new SaslClient(PROOFS, true, guid), bus);
  }

  private static byte[] helloReply(String errorName, String text) {
    MessageType type = errorName == null ? MessageType.METHOD_RETURN : MessageType.ERROR;
    Header header = new Header(type, 0, null, null, null, null, errorName, null);
    return Messages.encode(ByteOrder.BIG_ENDIAN, header, 1, 1, Client.body("('" + text + "',)"));
  }

  private static byte[] ascii(String text) {
    return text.getBytes(ISO_8859_1);
  }
}
