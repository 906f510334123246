package org.sdbus4j.smack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.sdbus4j.smack.SmackGuardTest.assertDenied;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.sdbus4j.Bus;
import org.sdbus4j.BusServer;
import org.sdbus4j.kdbus.FileAccess;
import org.sdbus4j.kdbus.KdbusBus;
import org.sdbus4j.smack.junit.EnabledOnSmack;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** smackfs and real labels. These wipe the kernel's rules, so they are for a throwaway machine. */
@EnabledOnSmack
@EnabledIfSystemProperty(
    named = "sdbus4j.test.smack.wipe",
    matches = "true",
    disabledReason = "These wipe the kernel's Smack rules, and need -Dsdbus4j.test.smack.wipe=true")
@Timeout(300)
class SmackKernelTest {
  private static final SmackLabel VAULT = SmackLabel.of("Vault");

  private Smackfs kernel;

  @BeforeEach
  @AfterEach
  void wipe() throws IOException {
    kernel = Smackfs.open();
    for (SmackRule rule : kernel.rules().list()) {
      kernel.revoke(rule.subject());
    }
  }

  @Test
  void kernelDecidesAsRecorded() throws IOException {
    List<String[]> rows =
        Vectors.lines("access.tsv").stream().skip(1).map(row -> row.split("\t", -1)).toList();
    for (String[] row : rows) {
      kernel.load(SmackRules.parse(row[1] + " " + row[2] + " -")); // Makes the labels known.
    }
    for (JsonObject set : Vectors.objects("access-rulesets.jsonl")) {
      wipe();
      SmackRules rules = SmackRules.parse(String.join("\n", Vectors.strings(set.get("rules"))));
      kernel.load(rules);
      assertThat(kernel.rules().list()).isEqualTo(rules.list());
      for (String[] row : rows) {
        if (row[0].equals(set.get("set").getAsString())) {
          assertThat(RecordedKernelTest.ask(kernel, row[1], row[2], row[3]))
              .as(String.join(" ", row))
              .isEqualTo(row[4]);
        }
      }
    }
  }

  @Test
  void loadingChangesTheKernelsRulesAsItWouldARuleSet() throws IOException {
    SmackRules base = SmackRules.parse("A B rw\nA C r\nC B x\nD B t");
    SmackRules more =
        SmackRules.parse("A B x r\nD B l")
            .revoke(SmackLabel.of("C"))
            .then(SmackRules.parse("C A a -"));
    kernel.load(base);
    kernel.load(more);
    assertThat(kernel.rules())
        .hasToString("A B wx\nA C r\nC A a\nD B l\n")
        .hasToString(base.then(more).toString());
  }

  @Test
  void cipsoMappingsAreStored() throws IOException {
    CipsoMapping own = new CipsoMapping(SmackLabel.of("Mapped"), 7, Set.of(184, 1, 100));
    kernel.setCipsoMapping(own);
    assertThat(kernel.cipsoMappings()).contains(own);
    for (JsonObject line : Vectors.objects("cipso.jsonl")) {
      if (line.has("written")) {
        CipsoMapping recorded = CipsoMapping.fromListing(line.get("read_back").getAsString());
        kernel.setCipsoMapping(recorded);
        assertThat(kernel.cipsoMappings()).contains(recorded);
      }
    }
  }

  @Test
  void ownLabelIsThatOfTheThread() throws IOException {
    SmackLabel before = kernel.ownLabel();
    assertThat(labelled("Worker", kernel::ownLabel)).hasToString("Worker");
    assertThat(kernel.ownLabel()).isEqualTo(before);
  }

  @Test
  void guardJudgesDirectPeers() throws IOException {
    SmackGuard guard = guard();
    try (BusServer server =
        BusServer.listen(
            "unix:tmpdir=/tmp",
            peer -> peer.export("/vault", Vault.class, new Vault.Plain(), guard))) {
      assertOnlyAdminGetsIn(
          () -> Bus.builder().address(server.address()).busClient(false).connect(), null);
    }
  }

  @Test
  void guardJudgesCallersOnADaemon() throws IOException {
    try (PrivateBus daemon = PrivateBus.start()) {
      assertOnlyAdminGetsIn(daemon.address());
    }
  }

  @Test
  void guardJudgesCallersOnKdbus() throws IOException {
    String mount = System.getProperty("sdbus4j.test.kdbus", "");
    assumeTrue(!mount.isEmpty(), "sdbus4j.test.kdbus names no kdbus mount");
    try (KdbusBus kdbus = KdbusBus.create(Path.of(mount), "0-smack", FileAccess.WORLD)) {
      assertOnlyAdminGetsIn(kdbus.address());
    }
  }

  private SmackGuard guard() throws IOException {
    kernel.load(SmackRules.parse("Admin Vault w\nUser Vault r"));
    return SmackGuard.of(kernel, VAULT, SmackAccess.WRITE);
  }

  private void assertOnlyAdminGetsIn(String address) throws IOException {
    try (Bus service = Bus.connect(address)) {
      service.export("/vault", Vault.class, new Vault.Plain(), guard()).setFloating(true);
      assertOnlyAdminGetsIn(() -> Bus.connect(address), service.uniqueName());
    }
  }

  private static void assertOnlyAdminGetsIn(Supplier<Bus> connect, String service) {
    Supplier<String> open =
        () -> {
          try (Bus client = connect.get()) {
            return client.proxy(Vault.class, service, "/vault").open();
          }
        };
    assertThat(labelled("Admin", open::get)).isEqualTo("open");
    labelled(
        "User",
        () -> {
          assertDenied(() -> assertThat(open.get()).isNull());
          return true;
        });
  }

  /** A label belongs to a thread, so the work gets a new one. */
  static <T> T labelled(String label, Callable<T> work) {
    FutureTask<T> task =
        new FutureTask<>(
            () -> {
              Files.writeString(Path.of("/proc/thread-self/attr/current"), label);
              return work.call();
            });
    new Thread(task).start();
    return Await.result(task);
  }
}
