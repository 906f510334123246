package org.sdbus4j.dbus1.internal.connection;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.HexFormat;
import org.sdbus4j.dbus1.internal.sasl.SaslServer;
import org.sdbus4j.dbus1.internal.socket.ByteStream;
import org.sdbus4j.dbus1.internal.socket.ConnectDeadline;
import org.sdbus4j.internal.support.ThisUser;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;

/** Takes the clients of one server from fresh streams to transports. Any thread may use it. */
final class ServerHandshake {
  final String guid = randomHex(16);

  /** If it is not known, no client counts as this user. */
  private final long ownUid = ThisUser.ids().uid().orElse(-1);

  private final ListenOptions options;

  ServerHandshake(ListenOptions options) {
    this.options = options;
  }

  /** On failure the stream is still the caller's to close. */
  Transport run(ByteStream stream) throws IOException {
    boolean descriptors =
        new SaslServer(guid, options, ownUid, stream).run(new ConnectDeadline(options.timeout()));
    return new Dbus1Transport(
        stream, descriptors ? stream.maxDescriptors() : 0, guid, null, options.messageSizeLimit());
  }

  static String randomHex(int size) {
    byte[] bytes = new byte[size];
    new SecureRandom().nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }
}
