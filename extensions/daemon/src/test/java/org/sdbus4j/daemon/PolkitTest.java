package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.ErrorNames.ACCESS_DENIED;
import static org.sdbus4j.ErrorNames.INTERACTIVE_AUTHORIZATION_REQUIRED;
import static org.sdbus4j.testkit.PrivatePolkit.ALICE;
import static org.sdbus4j.testkit.PrivatePolkit.BOB;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Guard;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PolkitAgent;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.PrivatePolkit;

/** The guard with a real polkitd, and gdbus as a caller that is not root. */
class PolkitTest {
  /** How long the slow checks last at least. Above zero, the latencies are printed. */
  private static final Duration SLOW =
      Duration.ofSeconds(Long.getLong("sdbus4j.test.polkitSeconds", 0));

  private static final String OPEN = Safe.NAME + ".Open";
  private static final String INSPECT = Safe.NAME + ".Inspect";
  private static final String PROPERTIES = "org.freedesktop.DBus.Properties.";
  private static final String ACTIONS =
      "<policyconfig>"
          + action("test.anyone", "yes")
          + action("test.alice", "no")
          + action("test.password", "auth_self")
          + action("test.slow", "yes")
          + "</policyconfig>";
  private static final String RULES =
      """
      polkit.addRule(function (action, subject) {
        if (action.id == "test.alice" && subject.user == "alice") return polkit.Result.YES;
        if (action.id == "test.slow") polkit.spawn(["/bin/cat", "%s"]);
      });
      """;

  private static PrivateBus server;
  private static PrivatePolkit polkit;
  private static Path pipe;

  private final Safe.Service safe = new Safe.Service();
  private Bus bus;
  private PolkitAgent agent;

  private static String action(String id, String answer) {
    return "<action id='%s'><message>m</message><defaults><allow_any>%s</allow_any></defaults></action>"
        .formatted(id, answer);
  }

  @BeforeAll
  static void startPolkit() {
    server = PrivateBus.builder().systemLimits().start();
    server.admitOtherUsers();
    pipe = server.folder().resolve("pipe");
    Command.of("mkfifo", "--mode=644", pipe.toString()).output();
    polkit = PrivatePolkit.start(server.address(), ACTIONS, RULES.formatted(pipe));
  }

  @AfterAll
  static void stopPolkit() {
    if (polkit != null) {
      polkit.close();
    }
    server.close();
  }

  @BeforeEach
  void connect() {
    bus = Bus.connect(server.address());
    agent = new PolkitAgent(server.address());
  }

  @AfterEach
  void disconnect() {
    agent.close();
    bus.closeUnref();
  }

  @Test
  void ruleLetsOneUserInAndNotAnother() {
    export(Polkit.guard(bus, "test.alice"));

    assertRefused(BOB, call(OPEN), ACCESS_DENIED);
    assertRefused(BOB, call(OPEN).arguments("--interactive"), ACCESS_DENIED);
    assertRefused(BOB, setCode(), ACCESS_DENIED);
    assertRefused(BOB, call(PROPERTIES + "GetAll", Safe.NAME), ACCESS_DENIED);
    assertThat(safe.done).isEmpty();

    run(ALICE, call(OPEN));
    run(ALICE, setCode());
    assertThat(safe.done).containsExactly("open", "code new");
  }

  @Test
  void callWithoutTheInteractiveFlagIsToldThatAPromptWouldHelp() {
    export(Polkit.guard(bus, "test.password"));

    for (Command call : List.of(call(OPEN), setCode(), call(PROPERTIES + "GetAll", Safe.NAME))) {
      assertRefused(agent.start(ALICE, call), INTERACTIVE_AUTHORIZATION_REQUIRED, "does not allow");
    }
    assertThat(agent.prompts()).isZero();
    assertThat(safe.done).isEmpty();
  }

  @Test
  void interactiveCallerWithoutAnAgentIsToldSo() {
    export(Polkit.guard(bus, "test.password"));

    Child caller = PrivatePolkit.as(ALICE, call(OPEN).arguments("--interactive")).start();

    assertRefused(caller, INTERACTIVE_AUTHORIZATION_REQUIRED, "no polkit agent");
  }

  @Test
  void answerAtThePromptDecidesThatCallOnly() {
    export(Polkit.guard(bus, "test.password"));

    Child first = agent.start(ALICE, call(OPEN).arguments("--interactive"));
    agent.nextPrompt().accept();
    assertThat(first.awaitExit()).isZero();

    Child second = agent.start(ALICE, call(OPEN).arguments("--interactive"));
    agent.nextPrompt().dismiss();
    assertRefused(second, ACCESS_DENIED);
    assertThat(safe.done).containsExactly("open");
  }

  @Test
  void listOfManyObjectsAndPropertiesCostsOnePrompt() {
    bus.addObjectManager(Safe.PATH).setFloating(true);
    for (String path : List.of("/safe/a", "/safe/b")) {
      bus.export(path, Safe.class, safe, Polkit.guard(bus, "test.password")).setFloating(true);
    }

    Command list = call("org.freedesktop.DBus.ObjectManager.GetManagedObjects");
    Child caller = agent.start(ALICE, list.arguments("--interactive"));
    agent.nextPrompt().accept();

    assertThat(caller.awaitExit()).isZero();
    assertThat(caller.output()).containsSubsequence("/safe/a", "secret", "/safe/b", "secret");
    assertThat(agent.prompts()).isOne();
  }

  @Test
  void memberWithNoActionIsRefusedEvenForRoot() {
    export(Polkit.guard(bus, Map.of("Inspect", "test.anyone", "Coins", "test.anyone")));

    try (CapturedLog log = new CapturedLog()) {
      assertRefused(ALICE, call(OPEN), ACCESS_DENIED);
      assertRefused(0, call(OPEN), ACCESS_DENIED);
      assertThat(log.entries()).singleElement().asString().contains(OPEN, "no polkit action");
      assertThat(run(ALICE, call(PROPERTIES + "GetAll", Safe.NAME))).isEqualTo("({'Coins': <7>},)");
    }
    run(ALICE, call(INSPECT));
    assertThat(safe.done).containsExactly("inspect");
  }

  @Test
  void readingAndWritingCanHaveDifferentActions() {
    export(
        Polkit.guard(
            bus,
            request ->
                Optional.of(request.action() == Guard.Action.READ ? "test.anyone" : "test.alice")));

    assertThat(run(BOB, call(PROPERTIES + "Get", Safe.NAME, "Code"))).contains("secret");
    assertRefused(BOB, setCode(), ACCESS_DENIED);
  }

  @Test
  void unknownActionIsRefusedAndLogged() {
    export(Polkit.guard(bus, "test.misspelt"));

    try (CapturedLog log = new CapturedLog()) {
      assertRefused(ALICE, call(OPEN), ACCESS_DENIED);
      assertThat(log.entries()).singleElement().asString().contains("misspelt is not registered");
    }
  }

  @Test
  void othersAreAnsweredWhileAPromptIsOpen() {
    export(Polkit.guard(bus, Map.of("Open", "test.password", "Inspect", "test.anyone")));
    Child caller = agent.start(ALICE, call(OPEN).arguments("--interactive"));
    PolkitAgent.Prompt prompt = agent.nextPrompt();

    callMeanwhile("a prompt");
    assertThat(safe.done).containsOnly("inspect");
    prompt.accept();

    assertThat(caller.awaitExit()).isZero();
    assertThat(safe.done).endsWith("open");
  }

  @Test
  void othersAreAnsweredWhileARuleIsSlow() throws IOException {
    export(Polkit.guard(bus, "test.slow").except("Inspect"));
    Child caller = PrivatePolkit.as(ALICE, call(OPEN)).start();

    // The rule reads this pipe: opening waits for the rule to begin, and closing lets it end.
    OutputStream held = Files.newOutputStream(pipe);
    try (held) {
      callMeanwhile("a slow rule");
      assertThat(safe.done).containsOnly("inspect");
    }

    assertThat(caller.awaitExit()).isZero();
    assertThat(safe.done).endsWith("open");
  }

  @Test
  void promptClosesWhenItsCallerLeaves() {
    export(Polkit.guard(bus, Map.of("Open", "test.password", "Inspect", "test.anyone")));
    Child caller = agent.start(ALICE, call(OPEN).arguments("--interactive"));
    PolkitAgent.Prompt prompt = agent.nextPrompt();

    try (CapturedLog log = new CapturedLog()) {
      caller.kill();
      prompt.awaitCancelled();
      run(BOB, call(INSPECT));
      assertThat(log.entries()).isEmpty();
    }
    assertThat(safe.done).containsExactly("inspect");
  }

  private void callMeanwhile(String obstacle) {
    long end = System.nanoTime() + SLOW.toNanos();
    run(BOB, call("org.freedesktop.DBus.Peer.Ping"));
    run(BOB, call(INSPECT));
    LongSummaryStatistics pings = new LongSummaryStatistics();
    LongSummaryStatistics calls = new LongSummaryStatistics();
    try (Bus other = Bus.connect(server.address())) {
      while (System.nanoTime() - end < 0) {
        pings.accept(micros(other, "org.freedesktop.DBus.Peer", "Ping"));
        calls.accept(micros(other, Safe.NAME, "Inspect"));
      }
    }
    if (!SLOW.isZero()) {
      System.out.printf("Microseconds during %s: Ping %s, Inspect %s%n", obstacle, pings, calls);
    }
  }

  private long micros(Bus caller, String interfaceName, String method) {
    long start = System.nanoTime();
    caller.call(bus.uniqueName(), Safe.PATH, interfaceName, method);
    return (System.nanoTime() - start) / 1000;
  }

  private void export(Guard guard) {
    bus.export(Safe.PATH, Safe.class, safe, guard).setFloating(true);
  }

  private Command setCode() {
    return call(PROPERTIES + "Set", Safe.NAME, "Code", "<'new'>");
  }

  private Command call(String method, String... arguments) {
    return Command.of("gdbus", "call", "--system", "-d", bus.uniqueName(), "-o", Safe.PATH)
        .arguments("-m", method)
        .arguments(arguments)
        .env("DBUS_SYSTEM_BUS_ADDRESS", server.address());
  }

  private static String run(int uid, Command call) {
    return PrivatePolkit.as(uid, call).output();
  }

  private static void assertRefused(int uid, Command call, String errorName) {
    assertRefused(PrivatePolkit.as(uid, call).start(), errorName);
  }

  private static void assertRefused(Child caller, String... texts) {
    try (caller) {
      assertThat(caller.awaitExit()).as("%s", caller).isNotZero();
      assertThat(caller.errors()).contains(texts).doesNotContain("PolicyKit1");
    }
  }
}
