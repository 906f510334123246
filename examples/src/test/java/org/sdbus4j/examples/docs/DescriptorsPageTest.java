package org.sdbus4j.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** Runs the code of docs/descriptors.md, and that on descriptors of docs/services.md. */
class DescriptorsPageTest {
  @BusInterface("org.example.Logs1")
  interface Logs {
    UnixFd openLog() throws IOException;
  }

  @BusInterface("org.example.Archive1")
  interface Archive {
    void export(UnixFd sink);
  }

  private record LogFile(Path log) implements Logs {
    @Override
    public UnixFd openLog() throws IOException {
      return UnixFd.open(log); // Closed once the reply is sent.
    }
  }

  @Test
  void pipeEndsOnceBothSidesHaveClosedItsSink() throws IOException {
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Bus service = daemon.connect();
      Bus bus = daemon.connect();
      String name = service.uniqueName();
      String path = "/archive";
      String iface = "org.example.Archive1";
      service.export(
          path,
          Archive.class,
          sink -> {
            try (sink) {
              sink.channel().write(ByteBuffer.wrap(new byte[] {4, 5}));
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });

      try (UnixFd.Pipe pipe = UnixFd.pipe()) {
        bus.call(name, path, iface, "Export", "h", pipe.sink());
        pipe.sink().close(); // or the source never ends
        byte[] exported = Channels.newInputStream(pipe.source().channel()).readAllBytes();

        assertThat(exported).containsExactly(4, 5);
      }
    }
  }

  @Test
  void clientReadsTheFileAfterTheServicesCopyIsClosed(@TempDir Path folder) throws IOException {
    Logs file = new LogFile(Files.write(folder.resolve("log"), new byte[] {1, 2, 3}));
    UnixFd served = file.openLog();
    try (TestBus daemon = new TestBus(PrivateBus.start())) {
      Bus service = daemon.connect();
      service.export("/logs", Logs.class, () -> served);

      try (UnixFd log =
          daemon.connect().proxy(Logs.class, service.uniqueName(), "/logs").openLog()) {
        Await.until("the service's copy is closed", () -> !served.isOpen());
        ByteBuffer read = ByteBuffer.allocate(8);
        log.channel().read(read);
        assertThat(read.flip()).isEqualTo(ByteBuffer.wrap(new byte[] {1, 2, 3}));
      }
    }
  }
}
