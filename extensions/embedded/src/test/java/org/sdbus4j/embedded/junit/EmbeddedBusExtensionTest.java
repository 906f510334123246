package org.sdbus4j.embedded.junit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.testkit.engine.EngineExecutionResults;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Event;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

class EmbeddedBusExtensionTest {
  private static final String NAME = "org.example.Service";
  private static final String SAMPLE = "Run by the test around it";

  /** What the sample tests hand to the test that runs them. */
  private static final List<Object> kept = new CopyOnWriteArrayList<>();

  @BeforeEach
  void forget() {
    kept.clear();
  }

  private static EngineExecutionResults run(Class<?> sample) {
    return EngineTestKit.engine("junit-jupiter")
        .configurationParameter("junit.jupiter.conditions.deactivate", "*DisabledCondition")
        .selectors(selectClass(sample))
        .execute();
  }

  private static void assertPasses(Class<?> sample, int tests) {
    EngineExecutionResults results = run(sample);
    assertThat(failures(results)).isEmpty();
    assertThat(results.testEvents().succeeded().count()).isEqualTo(tests);
  }

  private static Map<String, Throwable> failures(EngineExecutionResults results) {
    return results.allEvents().failed().stream()
        .collect(
            Collectors.toMap(
                event -> event.getTestDescriptor().getDisplayName().replaceAll("\\(.*", ""),
                EmbeddedBusExtensionTest::causeOf));
  }

  private static Throwable causeOf(Event event) {
    return event.getRequiredPayload(TestExecutionResult.class).getThrowable().orElseThrow();
  }

  private static <T> List<T> kept(Class<T> type) {
    return kept.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** An orphan that nobody reaps stays in the process table, but loses its executable. */
  private static void awaitDead(long pid) {
    Await.until(pid + " is dead", () -> !Files.exists(Path.of("/proc/" + pid + "/exe")));
  }

  @Disabled(SAMPLE)
  @ExtendWith(EmbeddedBusExtension.class)
  static class Fresh {
    private Bus service;

    @BeforeEach
    void serve(Bus bus) {
      service = bus;
      assertThat(bus.nameOwner(NAME)).isEmpty();
      bus.requestName(NAME);
    }

    @RepeatedTest(2)
    void sharesItsBusWithItsSetUp(Bus a, Bus b, EmbeddedBus embedded) {
      assertThat(List.of(a.uniqueName(), b.uniqueName(), service.uniqueName()))
          .doesNotHaveDuplicates();
      assertThat(a.nameOwner(NAME)).contains(service.uniqueName());
      kept.addAll(List.of(a.ref(), embedded));
      b.close();
    }

    @AfterEach
    void stillConnected(Bus late) {
      assertThat(late.nameOwner(NAME)).contains(service.uniqueName());
    }
  }

  @Test
  void eachTestHasItsOwnBusAndEachParameterItsOwnConnection() {
    assertPasses(Fresh.class, 2);
    assertThat(kept(Bus.class)).hasSize(2).noneMatch(Bus::isOpen);
    kept(Bus.class).forEach(Bus::close);
    assertThat(kept(EmbeddedBus.class))
        .hasSize(2)
        .doesNotHaveDuplicates()
        .allSatisfy(
            closed ->
                assertThatThrownBy(() -> Bus.connect(closed.address()))
                    .isInstanceOf(BusException.class));
  }

  @Disabled(SAMPLE)
  @ExtendWith(EmbeddedBusExtension.class)
  static class Leaky {
    @Test
    void leaks(EmbeddedBus embedded) {
      Bus bus = Bus.builder().address(embedded.address()).description("forgotten").connect();
      bus.requestName(NAME);
      Bus classic = Bus.connect(embedded.classicAddress());
      kept.addAll(List.of(bus, classic, bus.uniqueName(), classic.uniqueName()));
    }

    @Test
    void closesWhatItOpens(EmbeddedBus embedded) {
      Bus.connect(embedded.address()).close();
      Bus.connect(embedded.classicAddress()).closeUnref();
    }

    @Test
    void closesTheEmbeddedBus(EmbeddedBus embedded, Bus bus) {
      embedded.close();
      Await.until("the connection is lost", () -> !bus.isOpen());
    }
  }

  @Test
  void leakedConnectionsFailTheirTestByName() {
    EngineExecutionResults results = run(Leaky.class);
    assertThat(failures(results)).containsOnlyKeys("leaks");
    assertThat(failures(results).get("leaks"))
        .hasMessageContainingAll(
            kept(String.class).get(0) + " \"forgotten\", which owns " + NAME,
            "connection " + kept(String.class).get(1));
    assertThat(results.testEvents().succeeded().count()).isEqualTo(2);
    kept(Bus.class).forEach(Bus::closeUnref);
  }

  @Disabled(SAMPLE)
  @ExtendWith(EmbeddedBusExtension.class)
  static class TooEarly {
    @BeforeAll
    static void connect(Bus bus) {}

    @Test
    void neverRuns() {}
  }

  @Test
  void busForAWholeClassIsRefused() {
    assertThat(failures(run(TooEarly.class)).values())
        .singleElement()
        .satisfies(failure -> assertThat(failure).hasMessageContaining("@BeforeEach"));
  }

  static final class Service {
    public static void main(String[] args) {
      try (Bus user = Bus.defaultUser();
          Bus system = Bus.defaultSystem()) {
        System.out.println(List.of(args));
        system.requestName(NAME + ".System");
        user.requestName(NAME);
        user.awaitClosed();
      }
    }
  }

  @Disabled(SAMPLE)
  @ExtendWith(EmbeddedBusExtension.class)
  static class WithPeers {
    @Test
    void killedPeerLeavesTheBus(Bus bus, Peers peers) {
      Peer service = peers.start(Service.class, "@file", "a b; $c").awaitName(NAME);
      assertThat(service.output()).contains("[@file, a b; $c]");
      assertThat(bus.credentials(NAME + ".System").pid()).hasValue(service.pid());
      service.kill();
      assertThat(bus.nameOwnerChanges(NAME).filter(Optional::isEmpty).blockFirst(Await.PATIENCE))
          .isEmpty();
    }

    @Test
    void peerThatEndsEarlyIsQuoted(Peers peers) {
      Peer failing = peers.start("sh", "-c", "echo no luck >&2; exit 3");
      assertThat(failing.awaitExit()).isEqualTo(3);
      assertThatThrownBy(() -> failing.awaitName(NAME))
          .hasMessageContainingAll("status 3", "no luck");
      assertThatThrownBy(() -> peers.start("/nonexistent/program"))
          .isInstanceOf(UncheckedIOException.class)
          .hasMessageContaining("/nonexistent/program");
    }
  }

  @Test
  void peersJoinTheBusAndCanBeKilled() {
    assertPasses(WithPeers.class, 2);
  }

  @Disabled(SAMPLE)
  @ExtendWith(EmbeddedBusExtension.class)
  static class Failing {
    @Test
    void fails(Peers peers) {
      Peer shell = peers.start("sh", "-c", "sleep 600 & echo $!; wait");
      Await.until("it has a child", () -> shell.output().endsWith("\n"));
      kept.addAll(List.of(peers, shell.pid(), Long.valueOf(shell.output().strip())));
      Thread.currentThread().interrupt();
      throw new IllegalStateException("on purpose");
    }
  }

  @Test
  void peersAndTheirChildrenEndWithAFailedTest() {
    assertThat(failures(run(Failing.class)).get("fails"))
        .hasMessage("on purpose")
        .hasNoSuppressedExceptions();
    assertThat(kept(Long.class)).hasSize(2).allSatisfy(EmbeddedBusExtensionTest::awaitDead);
    assertThatIllegalStateException().isThrownBy(() -> kept(Peers.class).get(0).start("true"));
  }

  static final class Doomed {
    public static void main(String[] args) throws InterruptedException {
      EmbeddedBus embedded = EmbeddedBus.builder().classicAddress(args[0]).start();
      System.out.println(new Peers(embedded).start("sleep", "600").pid());
      Thread.currentThread().join();
    }
  }

  @Test
  void peersEndWithAKilledJvm(@TempDir Path folder) {
    List<String> flags = List.of("-Djava.io.tmpdir=" + folder);
    try (Child jvm = Command.java(flags, Doomed.class, "unix:path=" + folder + "/bus").start()) {
      long peer = Long.parseLong(jvm.readLine());
      assertThat(Path.of("/proc/" + peer + "/exe")).exists();
      jvm.kill();
      awaitDead(peer);
    }
  }
}
