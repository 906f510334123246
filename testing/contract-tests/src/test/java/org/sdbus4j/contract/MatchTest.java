package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.TICKS;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.assertNoRule;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.echo;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.number;
import static org.sdbus4j.contract.Example.numbers;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.Example.serveEcho;
import static org.sdbus4j.contract.Example.tick;
import static org.sdbus4j.contract.Example.tickTo;
import static org.sdbus4j.contract.Example.ticks;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageType;
import org.sdbus4j.Slot;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class MatchTest {
  private static final MatchRule EVERY_SIGNAL = MatchRule.parse("type='signal'");

  /**
   * Emits signals that differ in each respect that a rule can name. The member tells them apart.
   */
  private static void emitSamples(Bus sender) {
    sender.emitSignal("/", "org.example.A", "Root", "");
    sender.emitSignal("/a", "org.example.A", "Word", "s", "org.example");
    sender.emitSignal("/a/b", "org.example.A", "Dotted", "ss", "org.example.Sub", "two");
    sender.emitSignal("/ab", "org.example.B", "Longer", "s", "org.examples");
    sender.emitSignal("/c", "org.example.B", "Folder", "s", "/aa/");
    sender.emitSignal("/c", "org.example.B", "File", "s", "/aa/bb/cc");
    sender.emitSignal("/c", "org.example.B", "Object", "os", ObjectPath.of("/aa/bb"), "two");
    sender.emitSignal("/c", "org.example.B", "Second", "is", 2, "two");
    sender.emitSignal("/c", "org.example.B", "Nested", "(s)s", Variant.parse("('two',)"), "/aa/");
    sender.emitSignal("/c", "org.example.B", "Third", "sis", "one", 2, "three");
    sender.emitSignal("/c", "org.example.B", "Quoted", "s", "it's, a \\ é");
    sender.emitSignal("/c", "org.example.B", "Empty", "s", "");
    Object[] many = Collections.nCopies(64, "last").toArray();
    sender.emitSignal("/c", "org.example.B", "Many", "s".repeat(64), many);
  }

  @Test
  void eachKeySelectsTheSameSignalsOnTheBusAndInTheLibrary(TestBus buses, Bus sender, Bus crowded) {
    String inB = "Longer Folder File Object Second Nested Third Quoted Empty Many";
    String all = "Root Word Dotted " + inB;
    String[][] cases = {
      {"", all},
      {"type='signal'", all},
      {"type='method_call'", ""},
      {"type='error'", ""},
      {"sender='" + sender.uniqueName() + "'", all},
      {"sender='" + NAME + "'", all},
      {"sender='org.example.Nobody'", ""},
      {"interface='org.example.B'", inB},
      {"member='Word'", "Word"},
      {"path='/a'", "Word"},
      {"path='/'", "Root"},
      {"path_namespace='/a'", "Word Dotted"},
      {"path_namespace='/'", all},
      {"destination='" + sender.uniqueName() + "'", ""},
      {"arg0='org.example'", "Word"},
      {"arg0='/aa/bb'", ""},
      {"arg0='two'", ""},
      {"arg0=''", "Empty"},
      {"arg0='it'\\''s, a \\ é'", "Quoted"},
      {"arg1='two'", "Dotted Object Second"},
      {"arg0='org.example.Sub',arg1='two'", "Dotted"},
      {"arg0='one',arg2='three'", "Third"},
      {"arg0path='/aa/bb',arg1='two'", "Object"},
      {"arg63='last'", "Many"},
      {"arg0path='/aa/bb/'", "Folder File"},
      {"arg0path='/aa/bb'", "Folder Object"},
      {"arg0path='/aa/'", "Folder File Object"},
      {"arg1path='/aa/x'", "Nested"},
      {"arg0namespace='org.example'", "Word Dotted"},
      {"arg0namespace='org'", "Word Dotted Longer"},
      {"eavesdrop='false',member='File'", "File"},
      {"interface='org.example.A',path_namespace='/a',arg1='two'", "Dotted"},
    };
    sender.requestName(NAME);
    // Alone on its connection, a rule gets what the bus selects; among the others, every signal
    // arrives and the library selects.
    Map<String, BlockingQueue<Message>> byBus = new HashMap<>();
    Map<String, BlockingQueue<Message>> byLibrary = new HashMap<>();
    List<Bus> listeners = new ArrayList<>(List.of(crowded));
    for (String[] example : cases) {
      Bus alone = buses.connect();
      listeners.add(alone);
      byBus.put(example[0], listen(alone, MatchRule.parse(example[0])));
      byLibrary.put(example[0], listen(crowded, MatchRule.parse(example[0])));
    }
    emitSamples(sender);
    listeners.forEach(listener -> catchUp(sender, listener));

    for (String[] example : cases) {
      assertThat(members(byBus.get(example[0]))).as("bus: %s", example[0]).isEqualTo(example[1]);
      assertThat(members(byLibrary.get(example[0])))
          .as("library: %s", example[0])
          .isEqualTo(example[1]);
    }
  }

  private static String members(BlockingQueue<Message> messages) {
    return String.join(
        " ",
        messages.stream()
            .filter(m -> m.type() == MessageType.SIGNAL && !DRIVER.equals(m.sender()))
            .map(Message::member)
            .toList());
  }

  @Test
  void destinationKeySelectsUnicastSignals(Bus bus, Bus sender, Bus bystander) {
    BlockingQueue<Message> mine = listen(bus, TICKS.withDestination(bus.uniqueName()));
    BlockingQueue<Message> all = listen(bus, TICKS);
    BlockingQueue<Message> others = listen(bystander, TICKS);
    tick(sender, 1);
    tickTo(sender, bus, 2);
    catchUp(sender, bus);
    catchUp(sender, bystander);
    assertThat(numbers(mine)).containsExactly(2);
    assertThat(numbers(all)).containsExactly(1, 2);
    assertThat(numbers(others)).containsExactly(1);
  }

  @Test
  @DaemonOnly
  void eavesdroppedCallIsSeenButNotAnswered(Bus listener, Bus caller, Bus service) {
    BlockingQueue<Message> seen =
        listen(listener, MatchRule.parse("eavesdrop='true',type='method_call',member='Echo'"));
    BlockingQueue<IncomingCall> wronglyHandled = holdCalls(listener);
    serveEcho(service);
    assertThat(echo(caller, service.uniqueName(), "hi")).isEqualTo("hi");
    assertThat(Await.next(seen).destination()).isEqualTo(service.uniqueName());
    catchUp(caller, listener);
    assertThat(wronglyHandled).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "type='novel'",
        "colour='red'",
        "member='a.b'",
        "path='a'",
        "arg64='x'",
        "member='Open",
        "member='A',member='B'",
        "path='/a',path_namespace='/a'",
        "arg1namespace='a'"
      })
  void malformedRuleIsRefused(String rule) {
    assertErrno(Errno.EINVAL, () -> MatchRule.parse(rule));
  }

  @Test
  void ruleAddedTwiceDeliversUntilItsSecondRemoval(Bus bus, Bus sender) {
    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    Consumer<Message> handler = arrivals::add;
    Slot first = bus.addMatch(TICKS, handler);
    Slot second = bus.addMatch(TICKS, handler);
    tick(sender, 1);
    catchUp(sender, bus);
    first.close();
    roundTrip(bus);
    tick(sender, 2);
    catchUp(sender, bus);
    second.close();
    tick(sender, 3);
    catchUp(sender, bus);
    assertThat(numbers(arrivals)).containsExactly(1, 1, 2);
    assertNoRule(bus, TICKS);
  }

  @Test
  @DaemonOnly
  void refusedRuleFailsAloneAndRemovedRulesMakeRoom() {
    try (TestBus buses =
        new TestBus(PrivateBus.builder().limit("max_match_rules_per_connection", 4).start())) {
      Bus bus = buses.connect();
      for (int i = 0; i < 20; i++) {
        bus.addMatch(MatchRule.parse("sender='org.example.N" + i + "'"), message -> {}).close();
      }
      List<Slot> slots = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        slots.add(bus.addMatch(MatchRule.parse("member='M" + i + "'"), message -> {}));
      }
      assertError(ErrorNames.LIMITS_EXCEEDED, () -> bus.addMatch(TICKS, message -> {}));
      assertError(ErrorNames.LIMITS_EXCEEDED, () -> bus.signals(TICKS).blockFirst(Await.PATIENCE));

      slots.get(0).close();
      BlockingQueue<Message> arrivals = listen(bus, TICKS);
      tick(buses.connect(), 1);
      assertThat(number(Await.next(arrivals))).isEqualTo(1);
    }
  }

  @Test
  void wellKnownSenderMeansItsCurrentOwnerOnly(Bus bus, Bus first, Bus second) {
    // This rule makes the bus deliver both services' signals.
    BlockingQueue<Message> everyone = listen(bus, TICKS);
    first.requestName(NAME);
    BlockingQueue<Message> owners = listen(bus, TICKS.withSender(NAME));
    Runnable both =
        () -> {
          tick(first, 1);
          roundTrip(first);
          tick(second, 2);
          roundTrip(second);
        };
    both.run();
    first.releaseName(NAME);
    both.run();
    second.requestName(NAME);
    both.run();
    catchUp(second, bus);
    assertThat(numbers(everyone)).containsExactly(1, 2, 1, 2, 1, 2);
    assertThat(numbers(owners)).containsExactly(1, 2);
  }

  @Test
  void signalIsJudgedByWhoOwnedTheNameWhenItWasSent(Bus bus, Bus first, Bus second) {
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    bus.addMatch(TICKS, message -> Await.result(gate));
    first.requestName(NAME);
    BlockingQueue<Message> owners = listen(bus, TICKS.withSender(NAME));
    tick(second, 0);
    roundTrip(second);
    tick(first, 1);
    first.releaseName(NAME);
    second.requestName(NAME);
    tick(first, 2);
    roundTrip(first);
    tick(second, 3);
    roundTrip(second);
    // All of that is read before any of it is dispatched.
    roundTrip(bus);
    gate.complete(true);
    catchUp(second, bus);
    assertThat(numbers(owners)).containsExactly(1, 3);
  }

  @Test
  void imitatedNameOwnerChangedIsIgnored(Bus bus, Bus owner, Bus third) {
    owner.requestName(NAME);
    BlockingQueue<Message> owners = listen(bus, TICKS.withSender(NAME));
    BlockingQueue<Message> changes =
        listen(bus, MatchRule.parse("sender='" + DRIVER + "',member='NameOwnerChanged'"));
    third.send(
        Message.signal(DRIVER_PATH, DRIVER, "NameOwnerChanged")
            .destination(bus.uniqueName())
            .arguments("sss", NAME, owner.uniqueName(), third.uniqueName())
            .build());
    tickTo(third, bus, 1);
    catchUp(third, bus);
    tick(owner, 2);
    catchUp(owner, bus);
    assertThat(numbers(owners)).containsExactly(2);
    assertThat(changes).isEmpty();
  }

  @Test
  void signalsThatArriveWhileAddMatchIsPendingCauseNoDeadlock(Bus bus, Bus sender) {
    AtomicInteger handled = new AtomicInteger();
    bus.addMatch(
        TICKS,
        message -> {
          bus.addMatch(MatchRule.parse("member='Inner" + number(message) + "'"), m -> {}).close();
          handled.incrementAndGet();
        });
    Future<?> flood = inThread(() -> ticks(sender, 200));
    for (int i = 0; i < 200; i++) {
      bus.addMatch(MatchRule.parse("member='Outer" + i + "'"), message -> {}).close();
    }
    Await.result(flood);
    Await.until("every signal is handled", () -> handled.get() == 200);
  }

  @Test
  void slotClosedFromItsOwnHandlerGetsNothingMore(Bus bus, Bus sender) {
    List<Integer> seen = new CopyOnWriteArrayList<>();
    CompletableFuture<Slot> slot = new CompletableFuture<>();
    slot.complete(
        bus.addMatch(
            TICKS,
            message -> {
              seen.add(number(message));
              slot.join().close();
            }));
    BlockingQueue<Message> witness = listen(bus, EVERY_SIGNAL);
    ticks(sender, 50);
    catchUp(sender, bus);
    assertThat(seen).containsExactly(0);
    assertThat(witness.stream().filter(m -> "Tick".equals(m.member()))).hasSize(50);
  }

  @Test
  void throwingHandlerIsLoggedAndTheOthersStillRun(Bus bus, Bus sender, CapturedLog log) {
    BlockingQueue<Message> before = listen(bus, TICKS);
    bus.addMatch(
        TICKS,
        message -> {
          if (number(message) == 1) {
            throw new IllegalStateException("first mishap");
          }
          throw new AssertionError("second mishap");
        });
    BlockingQueue<Message> after = listen(bus, TICKS);
    tick(sender, 1);
    tick(sender, 2);
    catchUp(sender, bus);
    assertThat(numbers(before)).containsExactly(1, 2);
    assertThat(numbers(after)).containsExactly(1, 2);
    log.await("first mishap");
    log.await("second mishap");
  }

  @Test
  void senderReceivesItsOwnBroadcast(Bus bus) {
    BlockingQueue<Message> arrivals = listen(bus, TICKS);
    tick(bus, 1);
    Message signal = Await.next(arrivals);
    assertThat(signal.sender()).isEqualTo(bus.uniqueName());
    assertThat(signal.destination()).isNull();
    assertThat(signal.body()).isEqualTo(Variant.parse("(1,)"));
  }

  @Test
  void closedSlotRetainsNeitherItsHandlerNorItsRule(Bus bus) {
    List<Message> state = new ArrayList<>();
    MatchRule rule = TICKS.withSender(NAME).withArg(0, "x");
    List<Reference<?>> references = List.of(new WeakReference<>(state), new WeakReference<>(rule));
    bus.addMatch(rule, state::add).close();
    bus.signals(rule).subscribe(state::add).dispose();
    state = null;
    rule = null;
    references.forEach(Example::awaitCollected);
    assertThat(bus.isOpen()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "member=Word | member=Other",
        "interface=org.example.A | interface=org.example.Other",
        "path=/a | path=/other",
        "path_namespace=/a | path_namespace=/other",
        "path_namespace=/ | path_namespace=/other",
        "member=Word,path_namespace=/ | member=Word",
        "arg0=org.example | arg0=other",
        "arg0path=org.example | arg0path=/other",
        "arg0namespace=org | arg0namespace=other",
        "arg0namespace=org | arg0=org",
      })
  void removingARuleLeavesASimilarOneInPlace(String kept, String removed, Bus bus, Bus sender) {
    Slot earlier = bus.addMatch(MatchRule.parse(removed), message -> {});
    BlockingQueue<Message> arrivals = listen(bus, MatchRule.parse(kept));
    earlier.close();
    bus.addMatch(MatchRule.parse(removed), message -> {}).close();
    roundTrip(bus);
    emitSamples(sender);
    catchUp(sender, bus);
    assertThat(members(arrivals)).contains("Word");
  }

  @Test
  void overlappingNamespacesLeaveNoRuleBehind(Bus bus) {
    List<MatchRule> rules = Stream.of("/a", "/b", "/", "/a").map(TICKS::withPathNamespace).toList();
    List<Slot> slots = rules.stream().map(rule -> bus.addMatch(rule, message -> {})).toList();
    slots.forEach(Slot::close);
    rules.forEach(rule -> assertNoRule(bus, rule));
    assertNoRule(bus, TICKS);
  }
}
