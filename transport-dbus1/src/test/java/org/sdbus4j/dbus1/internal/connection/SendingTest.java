package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Transport;

class SendingTest {
  private final ScriptedStream stream = new ScriptedStream();
  private final Transport transport = stream.transport();

  @Test
  void queuedMessagesLeaveWholeAndInOrder() throws IOException {
    List<String> texts =
        IntStream.range(0, 200).mapToObj(i -> i + "x".repeat(i % 50 == 9 ? 70_000 : i)).toList();
    for (String text : texts) {
      stream.room = 37;
      send(Messages.arguments("s", writer -> writer.writeString(text)));
    }
    assertThat(stream.readerWakes).isEqualTo(1);
    long total = stream.written.size() + transport.queuedBytes();
    while (transport.queuedBytes() > 0) {
      stream.room = 1001;
      transport.flush();
    }
    assertThat(stream.written.size()).isEqualTo(total);
    assertThat(new ScriptedStream().feed(stream.written.toByteArray()).receiveAll())
        .extracting(packet -> packet.body().reader().readString())
        .isEqualTo(texts);
  }

  @Test
  void smallQueuedMessagesShareAWrite() throws IOException {
    stream.room = 0;
    for (int i = 0; i < 100; i++) {
      send(Client.body("(1,)"));
    }
    stream.room = Integer.MAX_VALUE;
    transport.flush();
    assertThat(stream.writes).isEqualTo(1);
    assertThat(transport.queuedBytes()).isZero();
  }

  @Test
  void queuedDescriptorOutlivesTheCallersAndGoesOnceWithItsFirstByte() throws IOException {
    stream.room = 0;
    send(Client.body("(1,)"));
    int first = (int) transport.queuedBytes();
    String identity = sendAndCloseADescriptor();
    assertThat(transport.queuedBytes()).isGreaterThan(first + 65536);
    while (transport.queuedBytes() > 0) {
      stream.room = 7;
      transport.flush();
    }
    assertThat(stream.writtenDescriptors).isEqualTo(Map.of(first, List.of(identity)));
    assertThat(Descriptors.count(identity)).isZero();
  }

  @Test
  void descriptorOfAPartlyWrittenMessageIsNotSentAgain() throws IOException {
    stream.room = 5;
    String identity = sendAndCloseADescriptor();
    stream.room = Integer.MAX_VALUE;
    transport.flush();
    assertThat(stream.writtenDescriptors).isEqualTo(Map.of(0, List.of(identity)));
  }

  @Test
  void closingClosesQueuedDescriptors() throws IOException {
    stream.room = 0;
    String identity = sendAndCloseADescriptor();
    assertThat(Descriptors.count(identity)).isEqualTo(1);
    transport.close();
    assertThat(Descriptors.count(identity)).isZero();
  }

  @Test
  void tooManyDescriptorsInFlightRefusesOnlyThatMessage() {
    stream.writeFailure = new ErrnoException(109, "sendmsg");
    assertThatThrownBy(this::sendAndCloseADescriptor).isInstanceOf(BusException.class);
    assertThat(transport.queuedBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {109, Errno.EBADF, Errno.ENOMEM, Errno.ENOBUFS})
  void queuedMessageThatTheKernelRefusesIsReportedAndTheRestGoes(int errno) throws IOException {
    stream.room = 0;
    sendAndCloseADescriptor();
    stream.writeFailure = new ErrnoException(errno, "sendmsg");
    send(Client.body("(1,)"));
    assertThatThrownBy(transport::flush)
        .isInstanceOfSatisfying(
            UnsentMessageException.class, e -> assertThat(e.error.errno()).isEqualTo(errno));
    stream.writeFailure = null;
    stream.room = Integer.MAX_VALUE;
    transport.flush();
    assertThat(transport.queuedBytes()).isZero();
    assertThat(Messages.decode(stream.written.toByteArray()).body().reader().readInt()).isOne();
  }

  @ParameterizedTest
  @ValueSource(ints = {Errno.ENOMEM, Errno.ENOBUFS})
  void bytesWaitWhileTheKernelHasNoMemory(int errno) throws IOException {
    stream.room = 5;
    send(Client.body("(1,)"));
    stream.writeFailure = new ErrnoException(errno, "sendmsg");
    transport.flush();
    stream.writeFailure = null;
    stream.room = Integer.MAX_VALUE;
    transport.flush();
    assertThat(Messages.decode(stream.written.toByteArray()).body().reader().readInt()).isOne();
  }

  private String sendAndCloseADescriptor() throws IOException {
    try (UnixFd descriptor = Descriptors.open()) {
      send(Descriptors.bodyOf(List.of(descriptor)));
      return Descriptors.identity(descriptor);
    }
  }

  private void send(Arguments arguments) throws IOException {
    transport.send(transport.encode(Messages.SIGNAL, 0, arguments), 1, 0);
  }
}
