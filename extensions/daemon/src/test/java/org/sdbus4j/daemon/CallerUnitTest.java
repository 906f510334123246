package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.Metadata;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.Kernel;

class CallerUnitTest {
  private static final String CRON = "0::/system.slice/cron.service\n";
  private static final String RUNNING = "7 (a) b) S 1 7 7 0 -1 4194560 0\n";

  @TempDir private Path root;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          / | -.slice | | | | |
          /init.scope | -.slice | init.scope | | | |
          /system.slice/cron.service (deleted) | system.slice | cron.service | | | |
          /system.slice/system-getty.slice/getty@tty1.service | system-getty.slice | getty@tty1.service | | | |
          /system.slice/getty@.service | system.slice | | | | |
          /_cpu.slice/_cpu.service | cpu.slice | cpu.service | | | |
          /a.slice/a\\x2db.mount | a.slice | a\\x2db.mount | | | |
          /a.slice/b.service/user-0.slice/session-1.scope | a.slice | b.service | | | |
          /docker/system.slice/cron.service | -.slice | | | | |
          /user.slice/user-1000.slice/session-c2.scope | user-1000.slice | session-c2.scope | c2 | 1000 | -.slice |
          /user-5.slice/user@5.service/app.slice/a.service/x | user-5.slice | user@5.service | | 5 | app.slice | a.service
          /user-5.slice/user@5.service/user-0.slice/session-1.scope | user-5.slice | user@5.service | | 5 | user-0.slice | session-1.scope
          /capsule.slice/capsule@a.service/b.service | capsule.slice | capsule@a.service | | | -.slice | b.service
          /user-65535.slice/user@05.service/a.service | user-65535.slice | user@05.service | | | |
          """)
  void pathIsReadAsSystemdReadsIt(
      String path,
      String slice,
      String unit,
      String session,
      Long owner,
      String userSlice,
      String userUnit) {
    CallerUnit caller = CallerUnit.verified(fromKdbus(path), cgroups()).orElseThrow();
    assertThat(caller.slice()).isEqualTo(slice);
    assertThat(caller.unit().orElse(null)).isEqualTo(unit);
    assertThat(caller.session().orElse(null)).isEqualTo(session);
    assertThat(caller.ownerUid().orElse(-1)).isEqualTo(owner == null ? -1 : owner);
    assertThat(caller.userSlice().orElse(null)).isEqualTo(userSlice);
    assertThat(caller.userUnit().orElse(null)).isEqualTo(userUnit);
  }

  @Test
  void processIdAloneIsNeverVerified() throws IOException {
    write("proc/7/cgroup", CRON);
    assertThat(CallerUnit.verified(Credentials.builder().pid(7).build(), cgroups())).isEmpty();
    assertThat(byPid().orElseThrow().isVerified()).isFalse();
    assertThat(byPid().orElseThrow()).hasToString("cron.service (unverified)");
  }

  @Test
  void hierarchyIsTheOneThatSystemdUses() throws IOException {
    write("proc/7/cgroup", "2:cpu:/a.service\n1:blkio,name=systemd:/v1.service\n0::/v2.service\n");
    assertThat(byPid().flatMap(CallerUnit::unit)).contains("v1.service");
    write("sys/fs/cgroup/cgroup.controllers", "");
    assertThat(byPid().flatMap(CallerUnit::unit)).contains("v2.service");
  }

  @Test
  void carriageReturnInAGroupsNameStartsNoLine() throws IOException {
    write("proc/7/cgroup", "0::/user@5.service/x\r1:name=systemd:/system.slice/cron.service\n");
    assertThat(byPid().flatMap(CallerUnit::unit)).contains("user@5.service");
  }

  @Test
  void inAContainerThePathStartsWhereProcessOneManages() throws IOException {
    write("proc/1/cgroup", "0::/machine.slice/box.scope/init.scope\n");
    write("proc/7/cgroup", "0::/machine.slice/box.scope/system.slice/cron.service\n");
    assertThat(byPid().flatMap(CallerUnit::unit)).contains("cron.service");
  }

  @Test
  void cgroupNamespaceThatHidesTheSlicesGivesNothing() throws IOException {
    write("proc/7/cgroup", "0::/../cron.service\n");
    assertThat(byPid()).isEmpty();
    write("proc/7/cgroup", CRON);
    write("proc/1/cgroup", "0::/../../init.scope\n");
    assertThat(byPid()).isEmpty();
  }

  @Test
  void pidfdChoosesTheProcessAndIsClosed() throws IOException {
    write("proc/7/cgroup", CRON);
    write("proc/7/stat", RUNNING);
    write("proc/8/cgroup", "0::/other.service\n");
    UnixFd pidfd = standInPidfd();
    assertThat(byPidfd(pidfd).orElseThrow()).hasToString("cron.service");
    assertThat(pidfd.isOpen()).isFalse();
  }

  @Test
  void processThatExitsIsNotVerified() throws IOException {
    write("proc/7/cgroup", "1:name=systemd:/\n");
    write("proc/7/stat", "7 (a) Z 1 7 7 0 -1 4227084 0\n");
    assertThat(byPidfd(standInPidfd())).isEmpty();
  }

  @Test
  void idThatPassesToAnotherProcessDuringTheReadIsNotVerified() throws IOException {
    write("proc/7/stat", RUNNING);
    Path cgroup = root.resolve("proc/7/cgroup");
    Command.of("mkfifo", cgroup.toString()).output();
    UnixFd pidfd = standInPidfd();
    String info = "proc/self/fdinfo/" + pidfd.number();
    var found = CompletableFuture.supplyAsync(() -> byPidfd(pidfd));
    try (OutputStream beingRead = Files.newOutputStream(cgroup)) {
      write(info, "Pid:\t-1\n");
      beingRead.write(CRON.getBytes(StandardCharsets.UTF_8));
    }
    assertThat(Await.result(found)).isEmpty();
  }

  @Test
  void callerThatLeftIsEmptyAndOtherFailuresAreThrown() {
    assertThat(CallerUnit.verified(failing(Errno.ENXIO))).isEmpty();
    assertThatThrownBy(() -> CallerUnit.verified(failing(Errno.EMFILE))).hasMessage("No pidfd");
  }

  @Test
  void realPeerIsVerifiedUntilItDies() {
    Kernel.assumePeerPidfds();
    BlockingQueue<Credentials> callers = new LinkedBlockingQueue<>();
    try (BusServer server =
            BusServer.listen(
                "unix:path=" + root.resolve("socket"),
                peer -> peer.addFallback("/", call -> callers.add(call.credentials())));
        Child child =
            Command.of("dbus-send", "--peer=" + server.address(), "--print-reply", "/a", "a.b.C")
                .start()) {
      Credentials caller = Await.next(callers);
      CallerUnit unit = CallerUnit.verified(caller).orElseThrow();
      assertThat(unit.isVerified()).isTrue();
      assertThat(CallerUnit.unverified(caller).orElseThrow()).hasToString(unit + " (unverified)");

      UnixFd pidfd = caller.openPidfd().orElseThrow();
      child.kill();
      child.awaitExit();
      // As if its id had gone to this process.
      Credentials.Builder dead = Credentials.builder().pid(ProcessHandle.current().pid());
      assertThat(CallerUnit.verified(dead.pidfd(() -> Optional.of(pidfd)).build())).isEmpty();
    }
  }

  private ProcessCgroups cgroups() {
    return new ProcessCgroups(root);
  }

  private Optional<CallerUnit> byPid() {
    return CallerUnit.unverified(Credentials.builder().pid(7).build(), cgroups());
  }

  private Optional<CallerUnit> byPidfd(UnixFd pidfd) {
    Credentials caller = Credentials.builder().pid(8).pidfd(() -> Optional.of(pidfd)).build();
    return CallerUnit.verified(caller, cgroups());
  }

  /** A descriptor that the test's own proc folder shows as a pidfd of process 7. */
  private UnixFd standInPidfd() throws IOException {
    UnixFd pidfd = UnixFd.memfd("stand-in");
    write("proc/self/fdinfo/" + pidfd.number(), "pos:\t0\nPid:\t7\nNSpid:\t7\n");
    return pidfd;
  }

  private static Credentials fromKdbus(String cgroup) {
    return Credentials.builder().put(Metadata.CGROUP, cgroup).build();
  }

  private static Credentials failing(int errno) {
    return Credentials.builder()
        .pidfd(
            () -> {
              throw new BusException(errno, "No pidfd");
            })
        .build();
  }

  private void write(String file, String text) throws IOException {
    Files.createDirectories(root.resolve(file).getParent());
    Files.writeString(root.resolve(file), text);
  }
}
