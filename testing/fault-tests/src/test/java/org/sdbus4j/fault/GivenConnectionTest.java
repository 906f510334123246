package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.assertFails;
import static org.sdbus4j.fault.Steps.echo;
import static org.sdbus4j.fault.Steps.inThread;
import static org.sdbus4j.fault.Steps.serveEcho;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.Errno;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CProgram;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.Tools;

/** Buses over descriptors and channels that the program has opened itself. */
class GivenConnectionTest {
  private final PrivateBus daemon = PrivateBus.start();

  /** The ways to give one socket. */
  enum Kind {
    SOCKET,
    BLOCKING,
    STREAMS,
    POLLED;

    BusBuilder give(SocketChannel socket) throws IOException {
      socket.configureBlocking(this != POLLED);
      ByteChannel plain = new Plain(socket);
      return switch (this) {
        case SOCKET -> Bus.builder().channels(socket, socket);
        case BLOCKING, POLLED -> Bus.builder().channels(plain, plain);
        case STREAMS ->
            Bus.builder()
                .channels(
                    Channels.newChannel(Channels.newInputStream(plain)),
                    Channels.newChannel(Channels.newOutputStream(plain)));
      };
    }
  }

  @BusInterface(INTERFACE)
  public interface Door {
    void open();
  }

  /** Hides what a channel is. */
  private static class Plain implements ByteChannel {
    private final ByteChannel inner;

    Plain(ByteChannel inner) {
      this.inner = inner;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
      return inner.read(target);
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
      return inner.write(source);
    }

    @Override
    public boolean isOpen() {
      return inner.isOpen();
    }

    @Override
    public void close() throws IOException {
      inner.close();
    }
  }

  /** Serves the socket that systemd has passed, and prints its client's pid. */
  static final class Activated {
    public static void main(String[] arguments) {
      try (Bus bus =
          BusServer.builder()
              .connections(Bus.builder().descriptor(UnixFd.adopt(3)))
              .accept(
                  peer ->
                      peer.addObject(
                          "/direct",
                          call -> {
                            call.reply(call.message().body());
                            return true;
                          }))) {
        System.out.println(bus.peerCredentials().pid().orElseThrow());
        bus.awaitClosed();
      } catch (BusException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  /** Uses the socket to a bus that it has as descriptor 3. */
  static final class Inheritor {
    public static void main(String[] arguments) throws IOException {
      UnixFd socket = UnixFd.adopt(3);
      try (Bus bus = Bus.builder().descriptor(socket).connect();
          UnixFd output = UnixFd.adopt(1).duplicate()) {
        bus.call(arguments[0], PATH, INTERFACE, "Echo", "h", output)
            .descriptors()
            .get(0)
            .channel()
            .write(UTF_8.encode(bus.peerCredentials().pid().orElseThrow() + "\n"));
      }
    }
  }

  /** Talks to a bus over its standard input and output, and reports on its standard error. */
  static final class OverStandardStreams {
    public static void main(String[] arguments) throws IOException {
      try (Bus bus =
          Bus.builder().channels(UnixFd.adopt(0).channel(), UnixFd.adopt(1).channel()).connect()) {
        System.err.println("echo " + echo(bus, arguments[0], 7) + " " + bus.passesDescriptors());
      }
    }
  }

  @AfterEach
  void stop() {
    daemon.close();
  }

  @ParameterizedTest
  @EnumSource
  void channelsCarryCallsAndLastSignalsAndAreClosedWithTheBus(Kind kind) throws IOException {
    Bus.connect(daemon.address()).close();
    Holdings before = Holdings.now();
    try (Bus service = Bus.connect(daemon.address())) {
      serveEcho(service);
      var heard = Steps.listen(service);
      SocketChannel socket = dial();
      byte[] large = new byte[1 << 20];
      new Random(19).nextBytes(large);
      try (Bus bus = kind.give(socket).connect()) {
        Message reply = bus.call(service.uniqueName(), PATH, INTERFACE, "Echo", "ay", large);
        assertThat(reply.reader().readBytes()).isEqualTo(large);
        assertThat(bus.id()).isEqualTo(service.id());
        assertThat(bus.passesDescriptors()).isFalse();
        assertThat(bus.peerCredentials().uid().isPresent()).isEqualTo(kind == Kind.SOCKET);
        bus.emitSignal(PATH, INTERFACE, "Last", "ay", large);
      }
      assertThat(Await.next(heard).member()).isEqualTo("Last");
      Await.until("the socket is closed", () -> !socket.isOpen());
    }
    before.awaitReturn();
  }

  @ParameterizedTest
  @EnumSource
  void peerThatStopsReadingHoldsUpNoTimeoutAndNoThread(Kind kind) throws IOException {
    Bus.connect(daemon.address()).close();
    Holdings before = Holdings.now();
    Bus bus = kind.give(dial()).connect();
    daemon.process().stop();
    Message call =
        Message.methodCall("org.example.Nobody", PATH, INTERFACE, "Take")
            .arguments("ay", new byte[20 << 20])
            .build();
    assertFails(Errno.ETIMEDOUT, "", () -> bus.call(call, Duration.ofMillis(100)));
    bus.closeUnref();
    before.awaitReturn();
  }

  @ParameterizedTest
  @EnumSource
  void lossOfThePeerEndsTheBus(Kind kind) throws IOException {
    try (Bus bus = kind.give(dial()).connect()) {
      daemon.kill();
      assertFails(Errno.ECONNRESET, "lost its connection", () -> Await.result(bus.whenClosed()));
    }
  }

  @Test
  void failureOfAChannelIsTheCauseOfTheLoss() throws IOException {
    AtomicBoolean cut = new AtomicBoolean();
    ByteChannel line =
        new Plain(dial()) {
          @Override
          public int write(ByteBuffer source) throws IOException {
            if (cut.get()) {
              throw new IllegalStateException("cable cut");
            }
            return super.write(source);
          }
        };
    try (Bus bus = Bus.builder().channels(line, line).connect()) {
      cut.set(true);
      assertFails(Errno.ECONNRESET, "cable cut", bus::listNames);
    }
  }

  @Test
  void busClosesWhatItWasGivenEvenIfItNeverStarts() throws IOException {
    try (UnixFd.Pipe unused = UnixFd.pipe()) {
      BusBuilder builder = Bus.builder().descriptor(unused.source());
      builder.build().close();
      assertThat(unused.source().isOpen()).isFalse();
      assertFails(Errno.EINVAL, "one bus only", builder::build);
      assertFails(Errno.EBADF, "is closed", builder.descriptor(unused.source())::connect);
    }

    SocketChannel socket = dial();
    daemon.process().stop();
    try (Bus bus = Kind.BLOCKING.give(socket).connectTimeout(Duration.ofMillis(50)).build()) {
      assertFails(Errno.ETIMEDOUT, "authentication", bus::start);
      Await.until("the socket is closed", () -> !socket.isOpen());
      assertFails(Errno.EBADF, "cannot start again", bus::start);
    }
    SocketChannel fresh = SocketChannel.open(StandardProtocolFamily.UNIX);
    assertFails(Errno.ENOTCONN, "not connected", Bus.builder().channels(fresh, fresh)::connect);
  }

  @Test
  void serverOverPlainChannelsLetsNobodyInUnlessItIsAnonymous() throws IOException {
    assertFails(Errno.EPERM, "who the client is", () -> echoOverPipes(false));
    assertThat(echoOverPipes(true)).isEqualTo(7);
  }

  @Test
  void busOverChannelsIsGuardedLikeTheSystemBus() throws IOException {
    Assumptions.assumeTrue(System.getProperty("user.name").equals("root"), "needs a second user");
    daemon.admitOtherUsers();
    try (Bus service = Kind.SOCKET.give(dial()).connect()) {
      service.export(PATH, Door.class, () -> {}).setFloating(true);
      Command call =
          Command.of("dbus-send", "--bus=" + daemon.address(), "--print-reply")
              .arguments("--dest=" + service.uniqueName(), PATH, INTERFACE + ".Open");
      assertThat(call.run().exitCode()).isZero();
      assertThat(
              call.under("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")
                  .run()
                  .errors())
          .contains("AccessDenied");
    }
  }

  @Test
  void directClientCallsSdBus(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("socket");
    try (Child server = direct("serve", path.toString()).start()) {
      server.readLine();
      SocketChannel socket = SocketChannel.open(UnixDomainSocketAddress.of(path));
      try (Bus bus = Kind.BLOCKING.give(socket).busClient(false).connect()) {
        Message reply = bus.call(null, "/", "org.freedesktop.DBus.Peer", "Ping");
        assertThat(reply.signature()).isEmpty();
      }
      assertThat(server.awaitExit()).isZero();
    }
  }

  @Test
  void activatedServerGetsDescriptorsAndCredentialsFromSdBus(@TempDir Path folder) {
    Path path = folder.resolve("socket");
    try (Child server = activator(path, "--accept");
        Child client = direct("call", "unix:path=" + path).start()) {
      assertThat(client.readLine()).isEqualTo("hello");
      assertThat(server.readLine()).isEqualTo(Long.toString(client.pid()));
    }
  }

  @Test
  void listeningSocketIsRefusedByName(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("socket");
    try (Child server = activator(path, "--fdname=bus")) {
      SocketChannel.open(UnixDomainSocketAddress.of(path)).close();
      assertThat(server.readLine()).contains("listening socket", "Accept=yes");
    }
  }

  @Test
  void inheritedSocketToABusPassesDescriptors() {
    String inherit =
        "import os, socket, sys; s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1]);"
            + " os.dup2(s.fileno(), 3); os.set_inheritable(3, True);"
            + " os.execv(sys.argv[2], sys.argv[2:])";
    try (Bus service = Bus.connect(daemon.address())) {
      serveEcho(service);
      Command client =
          Command.java(Inheritor.class, service.uniqueName())
              .under("python3", "-c", inherit, daemon.folder().resolve("bus").toString());
      assertThat(client.output()).isEqualTo(Long.toString(daemon.process().pid()));
    }
  }

  @Test
  void standardStreamsReachABusThroughTheStdioBridge(@TempDir Path folder) {
    String script =
        "cd \"$0\"; mkfifo back; b=$1; a=$2; shift 2;"
            + " \"$@\" <back | \"$b\" --bus-path=\"$a\" >back";
    try (Bus service = Bus.connect(daemon.address())) {
      serveEcho(service);
      Command.Result result =
          Command.java(OverStandardStreams.class, service.uniqueName())
              .under(
                  "sh",
                  "-c",
                  script,
                  folder.toString(),
                  Tools.require("systemd-stdio-bridge").toString(),
                  daemon.address())
              .run();
      assertThat(result.errors()).contains("echo 7 false");
    }
  }

  private static int echoOverPipes(boolean anonymous) throws IOException {
    Pipe up = Pipe.open();
    Pipe down = Pipe.open();
    up.source().configureBlocking(false);
    BusBuilder client = Bus.builder().channels(down.source(), up.sink()).busClient(false);
    var result =
        inThread(
            () -> {
              try (Bus bus = client.anonymous(anonymous).connect()) {
                return bus.call(null, PATH, INTERFACE, "Echo", "i", 7).reader().readInt();
              }
            });
    try (Bus peer =
        BusServer.builder()
            .connections(Bus.builder().channels(up.source(), down.sink()))
            .allow(anyone -> true)
            .anonymous(anonymous)
            .accept(Steps::serveEcho)) {
      assertThat(peer.peerCredentials().uid()).isEmpty();
      return result.result();
    }
  }

  private static Child activator(Path socket, String option) {
    Child child =
        Command.java(Activated.class)
            .under("systemd-socket-activate", "--listen=" + socket, option)
            .start();
    Await.until("it listens", () -> child.errors().contains("Listening on"));
    return child;
  }

  private static Command direct(String... arguments) {
    return Command.of(CProgram.compiled("direct").toString(), arguments);
  }

  private SocketChannel dial() throws IOException {
    return SocketChannel.open(UnixDomainSocketAddress.of(daemon.folder().resolve("bus")));
  }
}
