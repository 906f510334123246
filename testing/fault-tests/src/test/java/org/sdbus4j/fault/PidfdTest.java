package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.assertFails;
import static org.sdbus4j.fault.Steps.inThread;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Kernel;
import org.sdbus4j.testkit.PrivateBus;

/** Pidfds from the kernel, and from a scripted bus, since the test servers are too old for them. */
class PidfdTest {
  private static final String DRIVER = "org.freedesktop.DBus";
  private static final int METHOD_CALL = 1;
  private static final long SELF = ProcessHandle.current().pid();

  @TempDir private Path folder;
  private final BlockingQueue<Bus> accepted = new LinkedBlockingQueue<>();
  private BusServer server;
  private Bus direct;
  private ScriptedPeer script;

  @BeforeEach
  void connect() throws IOException {
    Kernel.assumePeerPidfds();
    server = BusServer.listen("unix:path=" + folder.resolve("direct"), accepted::add);
    direct = Bus.builder().address(server.address()).busClient(false).connect();
    script = new ScriptedPeer(folder.resolve("bus"));
  }

  @AfterEach
  void close() throws IOException {
    if (script != null) {
      script.close();
      direct.close();
      server.close();
    }
  }

  @Test
  void directPeerGivesANewPidfdEachTimeAndHoldsNone() throws IOException {
    int before = openPidfds();
    Credentials client = Await.next(accepted).peerCredentials();
    UnixFd first = client.openPidfd().orElseThrow();
    try (UnixFd second = client.openPidfd().orElseThrow()) {
      first.close();
      assertThat(pidOf(second)).isEqualTo(SELF);
    }
    assertThat(openPidfds()).isEqualTo(before);
  }

  @Test
  void closedConnectionGivesNoPidfdOfTheSocketThatTookItsNumber() {
    Credentials peer = direct.peerCredentials();
    direct.close();
    direct = Bus.builder().address(server.address()).busClient(false).connect();
    assertFails(Errno.ECONNRESET, "closed", peer::openPidfd);
  }

  @Test
  void moreCallersThanAreRememberedLeaveNoPidfdOpen() throws IOException {
    int before = openPidfds();
    try (Bus service = joinScriptedBus()) {
      BlockingQueue<Credentials> callers = new LinkedBlockingQueue<>();
      service.addObject(
          Steps.PATH,
          call -> {
            callers.add(call.credentials());
            call.reply();
            return true;
          });
      List<Credentials> kept = new ArrayList<>();
      for (int i = 100; i < 1200; i++) {
        script.write(Frame.call().from(":1." + i).to(":1.1").of(i));
        // After this many descriptors the service may suspect a lost reply, and ask twice.
        for (byte[] next = script.readMessage();
            next[1] == METHOD_CALL;
            next = script.readMessage()) {
          answerWithPidfd(replyTo(next));
        }
        kept.add(Await.next(callers));
      }
      assertThat(openPidfds()).isEqualTo(before);

      Steps.Task<UnixFd> opened = inThread(() -> kept.get(0).openPidfd().orElseThrow());
      answerWithPidfd(":1.100");
      try (UnixFd pidfd = opened.result()) {
        assertThat(pidOf(pidfd)).isEqualTo(SELF);
        assertThat(openPidfds()).isEqualTo(before + 1);
      }
      script.hangUp();
    }
  }

  @Test
  void pidfdForAWellKnownNameIsThatOfTheOwnerWhoseCredentialsWereGiven() throws IOException {
    try (Bus bus = joinScriptedBus()) {
      Steps.Task<UnixFd> opened =
          inThread(() -> bus.credentials("org.example.Moving").openPidfd().orElseThrow());
      answerWithPidfd("org.example.Moving");
      script.write(replyTo("GetNameOwner", "org.example.Moving").of("s", string(":1.7")));
      answerWithPidfd(":1.7");
      answerWithPidfd(":1.7");
      opened.result().close();
      script.hangUp();
    }
  }

  @Test
  void busThatOfferedNoPidfdIsNotAskedAgain() throws IOException {
    try (Bus bus = joinScriptedBus()) {
      Steps.Task<Credentials> asked = inThread(() -> bus.credentials(":1.7"));
      script.write(replyTo("GetConnectionCredentials", ":1.7").of("a{sv}", new byte[8]));
      Credentials credentials = asked.result();
      script.hangUp();
      assertThat(credentials.openPidfd()).isEmpty();
    }
  }

  @Test
  void withoutDescriptorsABusThatSendsNoPidfdStillGivesAllItKnows() {
    for (boolean broker : List.of(true, false)) {
      try (PrivateBus running =
              (broker ? PrivateBus.builder().broker() : PrivateBus.builder()).start();
          Bus bus = Bus.builder().address(running.address()).passDescriptors(false).connect()) {
        bus.requestName("org.example.Plain");
        Credentials owner = bus.credentials("org.example.Plain");
        assertThat(owner.pid()).hasValue(SELF);
        assertThat(owner.uid()).isEqualTo(direct.peerCredentials().uid());
        assertThat(owner.groups()).isNotEmpty();
        assertThat(owner.openPidfd()).isEmpty();
        assertFails(Errno.ENXIO, "", () -> bus.credentials("org.example.Nobody"));
      }
    }
  }

  @Test
  void brokerThatCannotBeTriedIsAskedOnlyWhatBringsNoPidfd() throws IOException {
    try (PrivateBus running = PrivateBus.builder().broker().start();
        Bus bus = Bus.builder().address(running.address()).passDescriptors(false).connect()) {
      Files.delete(Path.of(running.address().replaceAll("unix:path=([^,]*).*", "$1")));
      Credentials own = bus.credentials(bus.uniqueName());
      assertThat(own.pid()).hasValue(SELF);
      assertThat(own.groups()).isEmpty();
    }
  }

  private Bus joinScriptedBus() throws IOException {
    Steps.Task<Bus> client = inThread(() -> script.client().busClient(true).connect());
    script.write(script.accept());
    script.write(script.nextReply().from(DRIVER).of("s", string(":1.1")));
    return client.result();
  }

  private void answerWithPidfd(String name) throws IOException {
    answerWithPidfd(replyTo("GetConnectionCredentials", name));
  }

  private void answerWithPidfd(Frame reply) throws IOException {
    byte[] facts = new byte[32];
    Frame.littleEndian(facts)
        .putInt(24)
        .putInt(0)
        .put(string("ProcessFD"))
        .put(new byte[] {1, 'h', 0});
    try (UnixFd pidfd = direct.peerCredentials().openPidfd().orElseThrow()) {
      script.write(reply.descriptors(1).of("a{sv}", facts), List.of(pidfd));
    }
  }

  private Frame replyTo(String member, String name) throws IOException {
    byte[] call = script.readMessage();
    assertThat(new String(call, US_ASCII)).contains(member).endsWith(name + "\0");
    return replyTo(call);
  }

  private static Frame replyTo(byte[] call) {
    return Frame.replyTo(Frame.littleEndian(call).getInt(Frame.SERIAL)).from(DRIVER);
  }

  private static byte[] string(String text) {
    byte[] bytes = new byte[text.length() + 5];
    Frame.littleEndian(bytes).putInt(text.length()).put(text.getBytes(US_ASCII));
    return bytes;
  }

  private static long pidOf(UnixFd pidfd) throws IOException {
    String info = Files.readString(Path.of("/proc/self/fdinfo/" + pidfd.number()));
    return Long.parseLong(info.replaceAll("(?s).*\nPid:\t(\\S+).*", "$1"));
  }

  private static int openPidfds() {
    int count = 0;
    for (File link : new File("/proc/self/fd").listFiles()) {
      try {
        count += Files.readSymbolicLink(link.toPath()).toString().contains("pidfd") ? 1 : 0;
      } catch (IOException closedMeanwhile) {
        // The listing's own descriptor is among these.
      }
    }
    return count;
  }
}
