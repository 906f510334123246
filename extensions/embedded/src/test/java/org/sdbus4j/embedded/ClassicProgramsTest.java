package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

/** Programs on other D-Bus libraries, each in a process of its own, against kdbus peers. */
class ClassicProgramsTest extends WithClassicSocket {
  private Command busctl(String... arguments) {
    return Command.of("busctl", "--address=" + embedded.classicAddress()).arguments(arguments);
  }

  private Command gdbus(String... arguments) {
    return Command.of("gdbus", arguments)
        .env("DBUS_SESSION_BUS_ADDRESS", embedded.classicAddress());
  }

  private Command echo() {
    return busctl("call", NAME, PATH, NAME, "Echo", "s", "hi");
  }

  private static Command asStranger(Command command) {
    assumeTrue(Identity.own().user().effective() == 0, "Only root can become another user");
    return command.under("setpriv", "--reuid=4242", "--regid=4343", "--groups=7,4444");
  }

  @Test
  void busctlCallsListsAndIntrospects() {
    serveEcho();
    assertThat(busctl("call", NAME, PATH, NAME, "Echo", "a{sv}", "1", "k", "q", "7").output())
        .isEqualTo("a{sv} 1 \"k\" q 7");
    assertThat(busctl("list").output()).contains(NAME);
    assertThat(busctl("introspect", DRIVER, "/org/freedesktop/DBus").output())
        .contains(".RequestName");
  }

  @Test
  void gdbusCallsAndIsCalled() {
    Bus bus = serveEcho();
    assertThat(
            gdbus("call", "-e", "-d", NAME, "-o", PATH, "-m", NAME + ".Echo", "[(1, 'x')]")
                .output())
        .isEqualTo("([(1, 'x')],)");

    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    keep(bus.addMatch(MatchRule.signal(DRIVER, null, null, null).withArg(1, ""), arrivals::add));
    Child watcher = keep(gdbus("monitor", "-e", "-d", NAME).start());
    String waiter = Await.next(arrivals).reader().readString();
    // GDBus cannot answer a call that comes while it is still connecting.
    Await.until("gdbus is connected", () -> watcher.output().contains("is owned by"));
    assertThat(bus.call(waiter, "/", DRIVER + ".Peer", "Ping").sender()).isEqualTo(waiter);
  }

  @Test
  void sdBusServesAndCalls() {
    Bus bus = serveEcho();
    Child peer = keep(CPeer.serve(embedded.classicAddress()));
    Variant sample = bus.call(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, "Sample").body();
    Message echo =
        Message.methodCall(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, "Echo").body(sample).build();
    assertThat(bus.call(echo).body()).isEqualTo(sample);
    assertThat(bus.credentials(CPeer.NAME).pid()).hasValue(peer.pid());
    assertThat(
            CPeer.command(embedded.classicAddress(), "pipe", NAME, PATH, "Echo", "text").output())
        .isEqualTo("text");
  }

  @Test
  void dbusJavaCallsAndServesInBigEndian() {
    Bus bus = serveEcho();
    Child peer = keep(Command.java(DbusJavaPeer.class, embedded.classicAddress()).start());
    assertThat(peer.readLine()).isEqualTo("[1, 258]");
    assertThat(bus.call(DbusJavaPeer.NAME, PATH, NAME, "Echo", "ai", List.of(3, 4)).body())
        .isEqualTo(Variant.parse("([4, 3],)"));
  }

  @Test
  void busctlMonitorsKdbusPeers() {
    Bus bus = serveEcho();
    Child monitor = keep(busctl("monitor", "--match=interface='" + NAME + "'").start());
    Await.until("busctl monitors", () -> monitor.errors().contains("Monitoring"));
    bus.emitSignal(PATH, "org.example.Other", "Unwanted");
    keep(Bus.connect(embedded.address())).call(NAME, PATH, NAME, "Echo", "s", "overheard");
    Await.until("busctl shows the call", () -> monitor.output().contains("overheard"));
    assertThat(monitor.output()).doesNotContain("Unwanted");
  }

  @Test
  void dbusMonitorSeesCallsAndReplies() {
    serveEcho();
    Child monitor =
        keep(Command.of("dbus-monitor", "--address", embedded.classicAddress()).start());
    Await.until("dbus-monitor monitors", () -> monitor.output().contains("NameLost"));
    assertThat(echo().output()).isEqualTo("s \"hi\"");
    Await.until("it shows the reply", () -> monitor.output().contains("method return"));
    assertThat(monitor.output()).contains("member=Echo", "member=NameOwnerChanged");
  }

  @Test
  void callerOfAnotherUserHasItsOwnCredentials() {
    restart(EmbeddedBus.builder().allow(peer -> peer.uid().orElseThrow() == 4242));
    serveEcho();
    Child child = keep(asStranger(echo()).start());
    Credentials caller = Await.next(callers);
    assertThat(child.awaitExit()).isZero();
    assertThat(caller.uid()).hasValue(4242);
    assertThat(caller.gid()).hasValue(4343);
    assertThat(caller.pid()).hasValue(child.pid());
    assertThat(caller.groups().orElseThrow()).containsExactlyInAnyOrder(7L, 4343L, 4444L);

    assertThat(asStranger(busctl("monitor")).run().errors()).contains("Access denied");
    assertThat(echo().under("setpriv", "--reuid=4243").run().exitCode()).isNotZero();
    assertThat(callers).isEmpty();
  }

  @Test
  void anotherUserIsRefusedEvenIfTheFilesLetItThrough() throws IOException {
    serveEcho();
    Path socket = Path.of(Address.parse(embedded.classicAddress()).get("path"));
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket.getParent())))
        .isEqualTo("rwx------");
    assertThat(asStranger(echo()).run().exitCode()).isNotZero();

    Files.setPosixFilePermissions(socket.getParent(), PosixFilePermissions.fromString("rwx--x--x"));
    Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-rw-rw-"));
    assertThat(asStranger(echo()).run().exitCode()).isNotZero();
    assertThat(callers).isEmpty();
    assertThat(echo().run().exitCode()).isZero();
  }

  @Test
  void killedServiceFailsItsPendingCalls() {
    Bus bus = serveEcho();
    Child peer = keep(CPeer.serve(embedded.classicAddress()));
    var pending = bus.callAsync(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, "Hang");
    bus.call(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, "Echo");
    peer.kill();
    assertThatThrownBy(() -> Await.result(pending))
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errorName()).isEqualTo(ErrorNames.NO_REPLY));
  }
}
