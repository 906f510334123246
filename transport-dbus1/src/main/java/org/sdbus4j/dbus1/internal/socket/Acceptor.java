package org.sdbus4j.dbus1.internal.socket;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A socket that listens. One thread accepts, and is interrupted to make it stop. */
interface Acceptor {
  int BACKLOG = 4096;

  /** Waits for a client. It gives null or fails if the wait ends early. */
  @Nullable ByteStream accept() throws IOException;

  /** The TCP port, or 0 for a Unix socket. */
  default int port() {
    return 0;
  }

  void close();
}
