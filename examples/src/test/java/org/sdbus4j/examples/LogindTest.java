package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import reactor.core.publisher.Flux;

/** Typed clients of dbusmock's logind. */
class LogindTest {
  private static final String NAME = "org.freedesktop.login1";
  private static final String PATH = "/org/freedesktop/login1";

  @BusInterface("org.freedesktop.login1.Manager")
  interface Login {
    record Inhibitor(
        String what, String who, String why, String mode, @Sig("u") long uid, @Sig("u") long pid) {}

    record Listed(String id, @Sig("u") long uid, String user, String seat, ObjectPath path) {}

    UnixFd inhibit(String what, String who, String why, String mode);

    List<Inhibitor> listInhibitors();

    List<Listed> listSessions();
  }

  @BusInterface("org.freedesktop.login1.Session")
  interface Session {
    record Locked() {}

    void lock();

    void setLockedHint(boolean locked);

    @Property
    Flux<Boolean> lockedHintChanges();

    @Signal
    @Member("Lock")
    Flux<Locked> lockRequests();
  }

  @BusInterface("org.freedesktop.DBus.Mock")
  interface Mock {
    String addSession(String id, String seat, @Sig("u") long uid, String user, boolean active);
  }

  private final Desktop desktop = new Desktop();
  private final Login login = desktop.bus().proxy(Login.class, NAME, PATH);

  @BeforeEach
  void startMock() {
    desktop.mock("logind", NAME);
  }

  @AfterEach
  void stop() {
    desktop.close();
  }

  @Test
  void inhibitorLastsUntilItsDescriptorIsClosed() throws IOException {
    try (UnixFd lock = login.inhibit("sleep", "Backup", "Copying files", "block")) {
      // The mock holds the other end of this pipe; without a reader, the write would fail.
      assertThat(lock.channel().write(ByteBuffer.allocate(1))).isOne();

      // Once a later lock is seen to end, the service would have noticed the end of this one too.
      login.inhibit("idle", "Player", "Playing", "block").close();
      Await.until("the closed lock ends", () -> !inhibitors().contains("Player"));
      assertThat(inhibitors()).containsExactly("Backup");
    }
    Await.until("the last lock ends", () -> inhibitors().isEmpty());
  }

  @Test
  void listedSessionSignalsItsLock() {
    String path =
        desktop.bus().proxy(Mock.class, NAME, PATH).addSession("c1", "seat0", 1000, "user", true);
    assertThat(login.listSessions())
        .containsExactly(new Login.Listed("c1", 1000, "user", "seat0", ObjectPath.of(path)));
    Session session = desktop.bus().proxy(Session.class, NAME, path);
    BlockingQueue<Object> requests = Desktop.follow(session.lockRequests());
    BlockingQueue<Object> hints = Desktop.follow(session.lockedHintChanges());

    session.lock();
    session.setLockedHint(true);

    assertThat(Await.next(requests)).isEqualTo(new Session.Locked());
    assertThat(List.of(Await.next(hints), Await.next(hints))).containsExactly(false, true);
  }

  private List<String> inhibitors() {
    return login.listInhibitors().stream().map(Login.Inhibitor::who).toList();
  }
}
