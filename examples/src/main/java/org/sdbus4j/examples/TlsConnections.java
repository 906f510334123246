package org.sdbus4j.examples;

import java.io.IOException;
import java.nio.channels.Channels;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusServer;

/** Direct connections over TLS, a kind of socket that the library does not know. */
public final class TlsConnections {
  private TlsConnections() {}

  /** Connects to a server whose certificate is trusted and names the host. */
  public static Bus connect(SSLContext tls, String host, int port) throws IOException {
    SSLSocket socket = (SSLSocket) tls.getSocketFactory().createSocket(host, port);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    socket.setSSLParameters(parameters);
    return over(socket).busClient(false).anonymous(true).connect();
  }

  /** Serves a client. Its certificate proves who it is, so D-Bus need not ask. */
  public static Bus serve(SSLSocket socket, Consumer<Bus> onConnect) throws IOException {
    socket.setNeedClientAuth(true);
    return BusServer.builder().connections(over(socket)).anonymous(true).accept(onConnect);
  }

  private static BusBuilder over(SSLSocket socket) throws IOException {
    socket.setTcpNoDelay(true);
    // Without a limit, closing waits for as long as the peer does not read.
    socket.setSoLinger(true, 1);
    return Bus.builder()
        .channels(
            Channels.newChannel(socket.getInputStream()),
            Channels.newChannel(socket.getOutputStream()));
  }
}
