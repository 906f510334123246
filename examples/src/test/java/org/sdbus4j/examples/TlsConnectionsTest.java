package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

class TlsConnectionsTest {
  private static final String PATH = "/org/example/Counter";
  private static final String HOST = InetAddress.getLoopbackAddress().getHostAddress();
  private static final String PASSWORD = "for-this-test";

  private static SSLContext withKey;
  private static SSLContext withoutKey;

  @BeforeAll
  static void makeCertificate(@TempDir Path folder) throws IOException, GeneralSecurityException {
    Path file = folder.resolve("keys.p12");
    Command.of(Path.of(System.getProperty("java.home"), "bin", "keytool").toString())
        .arguments("-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=ip:" + HOST)
        .arguments("-keystore", file.toString(), "-storepass", PASSWORD)
        .output();
    KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, PASSWORD.toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    withKey = SSLContext.getInstance("TLS");
    withKey.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    withoutKey = SSLContext.getInstance("TLS");
    withoutKey.init(null, trust.getTrustManagers(), null);
  }

  @Test
  void clientWithACertificateCallsTheServer() throws IOException {
    try (ServerSocket server = listen()) {
      Future<Bus> served = serveOne(server);
      try (Bus client = TlsConnections.connect(withKey, HOST, server.getLocalPort())) {
        assertThat(client.proxy(Counter.class, null, PATH).add(5)).isEqualTo(5);
      }
      try (Bus peer = Await.result(served)) {
        Await.until("the server sees the end", () -> !peer.isOpen());
      }
    }
  }

  @Test
  void clientWithoutOneIsRefused() throws IOException {
    try (ServerSocket server = listen()) {
      Future<Bus> served = serveOne(server);
      assertThatThrownBy(() -> TlsConnections.connect(withoutKey, HOST, server.getLocalPort()))
          .isInstanceOf(BusException.class);
      assertThatThrownBy(() -> Await.result(served)).hasMessageContaining("SSLHandshakeException");
    }
  }

  private static ServerSocket listen() throws IOException {
    return withKey
        .getServerSocketFactory()
        .createServerSocket(0, 1, InetAddress.getLoopbackAddress());
  }

  private static Future<Bus> serveOne(ServerSocket server) {
    FutureTask<Bus> served =
        new FutureTask<>(
            () ->
                TlsConnections.serve(
                    (SSLSocket) server.accept(),
                    peer -> peer.export(PATH, Counter.class, new CounterService())));
    new Thread(served).start();
    return served;
  }
}
