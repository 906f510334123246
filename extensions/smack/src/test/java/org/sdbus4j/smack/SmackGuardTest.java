package org.sdbus4j.smack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.CapturedLog;

class SmackGuardTest {
  private static final SmackLabel VAULT = SmackLabel.of("Vault");
  private static final SmackRules RULES = SmackRules.parse("Admin Vault rw\nUser Vault r");
  private static final SmackGuard WRITERS = SmackGuard.of(RULES, VAULT, SmackAccess.WRITE);

  private final EmbeddedBus embedded =
      EmbeddedBus.builder().labelClassicClients(who -> "User").start();
  private final Bus service = Bus.connect(embedded.address());
  private final List<Bus> clients = new ArrayList<>();

  @AfterEach
  void close() {
    clients.forEach(Bus::close);
    service.close();
    embedded.close();
  }

  @Test
  void oneLabelGetsInAndAnotherIsRefusedAndLogged() {
    export(WRITERS);
    assertThat(as("Admin").open()).isEqualTo("open");
    assertThat(as("Admin").secret()).isEqualTo("secret");
    try (CapturedLog log = new CapturedLog()) {
      assertDenied(as("User")::open);
      assertThat(
              log.contains(
                  "subject=User object=Vault access=w for CALL of org.example.Vault1.Open"))
          .isTrue();
    }
    assertDenied(as("User")::secret);
  }

  @Test
  void denialNamesADirectPeer(@TempDir Path folder) {
    Map<String, String> names =
        Map.of(
            "unix:path=" + folder.resolve("socket"),
            "by process " + ProcessHandle.current().pid(),
            "tcp:host=127.0.0.1",
            "by a direct peer");
    names.forEach(
        (address, name) -> {
          try (CapturedLog log = new CapturedLog();
              BusServer server =
                  BusServer.builder()
                      .anonymous(true)
                      .listen(
                          address,
                          peer -> peer.export("/v", Vault.class, new Vault.Plain(), WRITERS));
              Bus client =
                  Bus.builder()
                      .address(server.address())
                      .busClient(false)
                      .anonymous(true)
                      .connect()) {
            assertDenied(client.proxy(Vault.class, null, "/v")::open);
            assertThat(log.entries()).singleElement().asString().contains(name);
          }
        });
  }

  @Test
  void memberComesBeforeInterfaceAndInterfaceBeforeTheRest() {
    export(
        SmackGuard.of(RULES, SmackLabel.of("Nobody"), SmackAccess.WRITE)
            .forMember(Vault.NAME, "Status", VAULT, SmackAccess.READ)
            .forInterface(Vault.NAME, VAULT, SmackAccess.WRITE));
    assertThat(as("User").status()).isEqualTo("status");
    assertDenied(as("User")::open);
    assertThat(as("Admin").open()).isEqualTo("open");
  }

  @Test
  void classicClientIsJudgedByItsLabelToo() {
    export(WRITERS.forMember(Vault.NAME, "Status", VAULT, SmackAccess.READ));
    Vault vault = at(embedded.classicAddress());
    assertThat(vault.status()).isEqualTo("status");
    assertDenied(vault::open);
  }

  @Test
  void callerWithNoLabelIsRefusedEvenWhatIsOpenToAll() {
    export(SmackGuard.of(RULES, SmackLabel.STAR, SmackAccess.READ));
    assertThat(as("Anyone").open()).isEqualTo("open");
    assertThat(as("User::Pkg::org.example.app").open()).isEqualTo("open");
    try (CapturedLog log = new CapturedLog()) {
      assertDenied(at(embedded.address(Credentials.builder().build()))::open);
      assertThat(log.contains("subject=(none) object=* access=r")).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "unconfined",
        "/usr/bin/app (enforce)",
        "app (complain)",
        "kernel",
        "unconfined_u:unconfined_r:unconfined_t:s0-s0:c0.c1023",
        "u:r:shell:s0",
        "Admin/x",
        "Admin\nx"
      })
  void anotherModulesLabelIsRefusedEvenWhatIsOpenToAll(String label) {
    assumeFalse(Smackfs.isMounted(), "On a Smack kernel, every well-formed label is Smack's");
    export(SmackGuard.of(RULES, SmackLabel.STAR, SmackAccess.READ));
    assertDenied(as(label)::open);
  }

  @Test
  void policyThatCannotBeAskedDenies() {
    SmackPolicy broken =
        (subject, object, access) -> {
          throw new UncheckedIOException(new IOException("thrown on purpose"));
        };
    export(SmackGuard.of(broken, VAULT, SmackAccess.READ));
    try (CapturedLog log = new CapturedLog()) {
      assertDenied(as("Admin")::open);
      log.await("the guard of");
    }
  }

  @Test
  void guardMustDemandSomething() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> SmackGuard.of(RULES, VAULT, SmackAccess.NONE));
  }

  static void assertDenied(Runnable use) {
    assertThat(catchThrowableOfType(BusException.class, use::run).errorName())
        .isEqualTo(ErrorNames.ACCESS_DENIED);
  }

  private void export(Guard guard) {
    service.export("/vault", Vault.class, new Vault.Plain(), guard).setFloating(true);
  }

  private Vault as(String label) {
    return at(embedded.address(Credentials.builder().securityLabel(label).build()));
  }

  private Vault at(String address) {
    Bus client = Bus.connect(address);
    clients.add(client);
    return client.proxy(Vault.class, service.uniqueName(), "/vault");
  }
}
