package org.sdbus4j.internal.support;

import java.io.IOException;
import java.nio.channels.Channel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;

/** A connection that the application has opened. Its input and output may be one object. */
public sealed interface GivenConnection {
  /** A transport provider that can talk over one. It takes the connection over, even on failure. */
  interface Provider {
    Transport connect(GivenConnection given, ConnectOptions options);

    /** Authenticates the other end as a server does. */
    Transport accept(GivenConnection given, ListenOptions options);
  }

  /** Closes both directions, and does not block. */
  void close();

  record OfDescriptor(UnixFd fd) implements GivenConnection {
    @Override
    public void close() {
      fd.close();
    }
  }

  record OfChannels(ReadableByteChannel input, WritableByteChannel output)
      implements GivenConnection {
    /** Each on a thread of its own, since a channel's close may wait for the peer or the other. */
    @Override
    public void close() {
      closeInBackground(input);
      if (!output.equals(input)) {
        closeInBackground(output);
      }
    }

    private static void closeInBackground(Channel channel) {
      Runnable closing =
          () -> {
            try {
              channel.close();
            } catch (IOException e) {
              // The connection is over, and nobody wants what was not written.
            }
          };
      Threads.daemon("sdbus4j-close", closing).start();
    }
  }
}
