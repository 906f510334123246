package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import java.nio.channels.Pipe;
import org.sdbus4j.Credentials;

/**
 * A stream to a peer whose own streams only block. The bus waits on two pipes, and a subclass has
 * threads that copy between their far ends and the peer, and that close those ends.
 */
abstract class PipedStream extends ChannelStream {
  record Pipes(Pipe toPeer, Pipe fromPeer) {
    static Pipes open() throws IOException {
      Pipe toPeer = Pipe.open();
      try {
        return new Pipes(toPeer, Pipe.open());
      } catch (IOException e) {
        closeAll(toPeer.source(), toPeer.sink());
        throw e;
      }
    }

    void close() {
      closeAll(toPeer.source(), toPeer.sink(), fromPeer.source(), fromPeer.sink());
    }
  }

  final Pipe toPeer;
  final Pipe fromPeer;

  PipedStream(Pipes pipes) throws IOException {
    super(pipes.fromPeer().source(), pipes.toPeer().sink());
    this.toPeer = pipes.toPeer();
    this.fromPeer = pipes.fromPeer();
  }

  @Override
  public final Credentials peerCredentials() {
    return Credentials.builder().build();
  }

  @Override
  public final void endOutput() throws IOException {
    toPeer.sink().close();
    // The pipe really closes only in the reader's next selection.
    wakeReader();
  }
}
