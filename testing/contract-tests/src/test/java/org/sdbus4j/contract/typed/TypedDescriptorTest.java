package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.copiesOf;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Property;
import org.sdbus4j.contract.buses.PipePeer;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class TypedDescriptorTest {
  record Copies(UnixFd first, List<UnixFd> rest) {}

  @BusInterface(INTERFACE)
  interface Pipes {
    UnixFd echo(UnixFd pipe);

    CompletableFuture<Copies> copy(UnixFd pipe);

    String read(UnixFd pipe) throws IOException;

    @Property
    UnixFd kept();
  }

  @BusInterface(INTERFACE)
  interface Careless {
    void echo(UnixFd pipe);

    String copy(UnixFd pipe);

    void read(UnixFd pipe, int extra);

    void unknown(UnixFd pipe);
  }

  private UnixFd pipe;
  private Pipes pipes;
  private Bus service;
  private Bus client;

  private final class Service implements Pipes {
    @Override
    public UnixFd echo(UnixFd given) {
      return given;
    }

    @Override
    public CompletableFuture<Copies> copy(UnixFd given) {
      return CompletableFuture.supplyAsync(
          () -> new Copies(given, List.of(given.duplicate(), given)));
    }

    @Override
    public String read(UnixFd given) throws IOException {
      try (given) {
        return Files.readString(link(given));
      }
    }

    @Override
    public UnixFd kept() {
      return pipe;
    }
  }

  @BeforeEach
  void start(TestBus buses, Bus service, Bus client) {
    PipePeer.start(buses);
    this.service = service;
    this.client = client;
    pipe =
        client
            .call(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, "Open", "s", "text")
            .reader()
            .readUnixFd();
    pipes = serve(service, client, Pipes.class, new Service());
  }

  private static Path link(UnixFd descriptor) {
    return Path.of("/proc/self/fd/" + descriptor.number());
  }

  /** Closes the pipe, which must be the last descriptor of it in this process. */
  private void assertNoCopy() throws IOException {
    catchUp(client, service);
    try (UnixFd last = pipe) {
      Path target = Files.readSymbolicLink(link(last));
      // Briefly, or the garbage collector would hide a leak.
      Await.until("no copy is left", Duration.ofSeconds(2), () -> copiesOf(target) == 1);
    }
  }

  @Test
  void descriptorsPassBothWaysAndNoneIsLeft() throws IOException {
    try (UnixFd echoed = pipes.echo(pipe)) {
      assertThat(pipes.read(echoed)).isEqualTo("text");
    }
    Copies copies = Await.result(pipes.copy(pipe));
    assertThat(copies.rest())
        .hasSize(2)
        .allSatisfy(copy -> assertThat(Files.isSameFile(link(copy), link(pipe))).isTrue());
    copies.rest().forEach(UnixFd::close);
    copies.first().close();
    assertNoCopy();
  }

  @Test
  void descriptorsThatNobodyGetsAreClosed() throws IOException {
    Careless careless = client.proxy(Careless.class, NAME, PATH);
    careless.echo(pipe);
    assertError(ErrorNames.INVALID_SIGNATURE, () -> careless.copy(pipe));
    assertError(ErrorNames.INVALID_ARGS, () -> careless.read(pipe, 1));
    assertError(ErrorNames.UNKNOWN_METHOD, () -> careless.unknown(pipe));
    service.export("/shut", Pipes.class, new Service(), request -> false).setFloating(true);
    assertError(
        ErrorNames.ACCESS_DENIED, () -> client.proxy(Pipes.class, NAME, "/shut").echo(pipe));
    assertNoCopy();
  }

  @Test
  void descriptorOfAPropertyStaysWithTheServiceAndOutOfBroadcasts() throws IOException {
    BlockingQueue<Message> changes = listen(client, MatchRule.signal(NAME, PATH, PROPERTIES, null));
    pipes.kept().close();
    service.emitPropertiesChanged(PATH, Pipes.class);
    assertThat(Await.next(changes).body())
        .hasToString("('" + INTERFACE + "', @a{sv} {}, ['Kept'])");
    assertNoCopy();
  }
}
