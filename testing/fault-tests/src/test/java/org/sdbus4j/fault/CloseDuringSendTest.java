package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.sdbus4j.fault.Steps.inThread;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import jnr.unixsocket.UnixSocketChannel;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.linux.internal.StreamSocket;

class CloseDuringSendTest {
  private static final byte[] BYTE = new byte[1];

  /** Reads to the end, which comes only once every copy of the pipe's sink is closed. */
  private static String readAll(UnixFd.Pipe pipe) {
    return inThread(
            () ->
                new String(Channels.newInputStream(pipe.source().channel()).readAllBytes(), UTF_8))
        .result();
  }

  @Test
  void descriptorThatIsClosedInTheMidstOfASendStillArrivesAsItself() throws IOException {
    UnixSocketChannel[] pair = UnixSocketChannel.pair();
    try (StreamSocket near = StreamSocket.adopt(pair[0].getFD());
        StreamSocket far = StreamSocket.adopt(pair[1].getFD());
        UnixFd.Pipe pipe = UnixFd.pipe();
        UnixFd second = UnixFd.memfd("second")) {
      List<UnixFd> others = new ArrayList<>();
      List<UnixFd> closingTheFirst =
          new AbstractList<>() {
            @Override
            public UnixFd get(int index) {
              if (index == 0) {
                return pipe.sink();
              }
              pipe.sink().close();
              others.add(second.duplicate()); // It takes the lowest free number.
              return second;
            }

            @Override
            public int size() {
              return 2;
            }
          };
      assertThat(near.send(BYTE, 0, 1, closingTheFirst)).isOne();
      others.forEach(UnixFd::close);

      List<UnixFd> received = new ArrayList<>();
      assertThat(far.receive(new byte[1], 0, 1, received)).isOne();
      received.get(0).channel().write(ByteBuffer.wrap("the pipe".getBytes(UTF_8)));
      received.forEach(UnixFd::close);
      assertThat(readAll(pipe)).isEqualTo("the pipe");
    }
  }

  @Test
  void sendThatMeetsAClosedDescriptorKeepsNoOtherOpen() throws IOException {
    UnixSocketChannel[] pair = UnixSocketChannel.pair();
    try (StreamSocket near = StreamSocket.adopt(pair[0].getFD());
        StreamSocket far = StreamSocket.adopt(pair[1].getFD());
        UnixFd.Pipe pipe = UnixFd.pipe()) {
      UnixFd closed = UnixFd.memfd("closed");
      closed.close();
      assertThatIllegalStateException()
          .isThrownBy(() -> near.send(BYTE, 0, 1, List.of(pipe.sink(), closed)))
          .withMessageContaining("is closed");
      assertThat(far.receive(new byte[1], 0, 1, new ArrayList<>())).isZero();
      pipe.sink().close();
      assertThat(readAll(pipe)).isEmpty();
    }
  }
}
