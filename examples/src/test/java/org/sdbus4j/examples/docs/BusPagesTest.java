package org.sdbus4j.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Overflow;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.Slot;
import org.sdbus4j.Subtree;
import org.sdbus4j.examples.Counter;
import org.sdbus4j.examples.CounterService;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import reactor.core.Disposable;
import reactor.core.scheduler.Schedulers;

/** Runs the code of the pages on clients, services and signals. */
class BusPagesTest {
  private static final String NAME = "org.example.Printers";
  private static final String PATH = "/org/example/printers/hall";

  private final TestBus daemon = new TestBus(PrivateBus.start());
  private final Bus service = daemon.connect();
  private final Bus bus = daemon.connect();
  private final long ownUid = bus.credentials(bus.uniqueName()).uid().orElseThrow();

  @AfterEach
  void stop() {
    daemon.close();
  }

  @Test
  void proxyCallsUntilTheSlotIsClosed() throws Printer.Jammed {
    Slot slot = serve(service);

    Printer printer = bus.proxy(Printer.class, NAME, PATH);
    printer.feed(20);
    long sheets = printer.getSupplies().sheets();
    String receipt = printer.print("Hello").join();

    assertThat(sheets).isEqualTo(120);
    assertThat(receipt).isEqualTo("Hello for " + ownUid);
    assertThatThrownBy(() -> printer.feed(501)).isInstanceOf(Printer.Jammed.class);
    slot.close();
    assertFails(printer::location, ErrorNames.UNKNOWN_OBJECT);
  }

  @Test
  void optionsKeepACallFromStartingItsService() {
    ProxyOptions options =
        ProxyOptions.DEFAULT
            .withTimeout(Duration.ofSeconds(10))
            .withFlags(MessageFlag.NO_AUTO_START);
    Printer printer = bus.proxy(Printer.class, NAME, PATH, options);

    assertFails(printer::location, ErrorNames.NAME_HAS_NO_OWNER);
    assertFails(bus.proxy(Printer.class, NAME, PATH)::location, ErrorNames.SERVICE_UNKNOWN);
  }

  @Test
  void propertyStreamHasTheValueAndThenItsChange() {
    serve(service);
    Printer printer = bus.proxy(Printer.class, NAME, PATH);
    BlockingQueue<String> shown = new LinkedBlockingQueue<>();

    Disposable following = printer.locationChanges().subscribe(shown::add);
    printer.setLocation("Attic");

    assertThat(List.of(Await.next(shown), Await.next(shown))).containsExactly("Hall", "Attic");
    following.dispose();
  }

  @Test
  void plainCallFollowsAWaitForTheOwner() {
    serve(service);

    String owner = bus.whenNameOwned(NAME).orTimeout(30, TimeUnit.SECONDS).join();

    Message reply = bus.call(NAME, PATH, "org.example.Printer1", "Print", "s", "Hello");
    String receipt = reply.reader().readString();

    assertThat(owner).isEqualTo(service.uniqueName());
    assertThat(receipt).startsWith("Hello for ");
  }

  @Test
  void subtreeIsListedAndAnnouncesAnObject() {
    Map<String, Printer> printers = new ConcurrentHashMap<>(Map.of(PATH, new OfficePrinter()));
    serveAll(service, printers);
    BlockingQueue<String> paths = new LinkedBlockingQueue<>();
    bus.managedObjects(service.uniqueName(), "/org/example")
        .filter(event -> event.has(Printer.class))
        .subscribe(event -> paths.add(event.path().toString()));
    assertThat(Await.next(paths)).isEqualTo(PATH);

    printers.put("/org/example/printers/attic", new OfficePrinter());
    service.emitObjectAdded("/org/example/printers/attic");

    assertThat(Await.next(paths)).isEqualTo("/org/example/printers/attic");
  }

  @Test
  void guardLeavesOnlyReadsAndTheNamedMethodOpen() {
    serveGuarded(service, ownUid + 1);
    Printer printer = bus.proxy(Printer.class, service.uniqueName(), PATH);

    assertThat(printer.location()).isEqualTo("Hall");
    assertThat(printer.print("Hello").join()).startsWith("Hello");
    assertFails(printer::getSupplies, ErrorNames.ACCESS_DENIED);
    assertFails(() -> printer.setLocation("Attic"), ErrorNames.ACCESS_DENIED);
  }

  @Test
  void operatorIsAskedOnlyAboutCallersThatTheFirstGuardRefuses() {
    Function<Guard.Request, CompletionStage<Boolean>> askOperator =
        request -> CompletableFuture.completedFuture(false);
    Guard guard = Guard.sameUserOrRoot().or(Guard.async(askOperator)).exceptReads();
    service.export(PATH, Printer.class, new OfficePrinter(), guard);

    assertThat(bus.proxy(Printer.class, service.uniqueName(), PATH).print("Hello").join())
        .startsWith("Hello");
  }

  @Test
  void methodsRunOnThePool() {
    AtomicInteger tasks = new AtomicInteger();
    serveOn(
        service,
        new OfficePrinter(),
        task -> {
          tasks.incrementAndGet();
          new Thread(task).start();
        });

    assertThat(bus.proxy(Printer.class, service.uniqueName(), PATH).print("Hello").join())
        .startsWith("Hello");
    assertThat(tasks).hasValue(1);
  }

  @Test
  void ruleSelectsSignalsForAStreamAndForAHandler() {
    service.requestName(NAME);
    BlockingQueue<Message> seen = new LinkedBlockingQueue<>();

    MatchRule rule =
        MatchRule.signal(NAME, null, "org.example.Printer1", "Finished")
            .withPathNamespace("/org/example/printers")
            .withArg(0, "report.pdf");
    Disposable stream = bus.signals(rule, Overflow.dropOldest(100)).subscribe(seen::add);
    Slot handler = bus.addMatch(rule, seen::add);

    service.emitSignal(PATH, "org.example.Printer1", "Finished", "su", "other.pdf", 1);
    service.emitSignal(PATH, "org.example.Printer1", "Finished", "su", "report.pdf", 12);

    assertThat(List.of(Await.next(seen).body(), Await.next(seen).body()))
        .containsOnly(Variant.of("(su)", "report.pdf", 12));
    stream.dispose();
    handler.close();
  }

  @Test
  void signalOfTheNextCallReachesAStreamOnAnotherThread() {
    service.export(PATH, Counter.class, new CounterService());
    Counter counter = bus.proxy(Counter.class, service.uniqueName(), PATH);
    BlockingQueue<Counter.Changed> journal = new LinkedBlockingQueue<>();

    Disposable saving =
        counter.changed().publishOn(Schedulers.boundedElastic()).subscribe(journal::add);
    counter.add(1); // Its signal cannot be missed.

    assertThat(Await.next(journal)).isEqualTo(new Counter.Changed(1, "add"));
    saving.dispose();
  }

  @BusInterface("org.example.App1")
  interface App {
    void quit();
  }

  private record Quitting(Bus bus) implements App {
    @Override
    public void quit() {
      bus.callbackExecutor().execute(bus::flushCloseUnref); // Runs after the reply is sent.
    }
  }

  @Test
  void serviceRepliesToQuitAndThenEndsThoughItsSlotIsOpen() {
    service.export(PATH, App.class, new Quitting(service));
    CompletableFuture<?> closed = service.whenClosed();

    bus.proxy(App.class, service.uniqueName(), PATH).quit();

    assertThat(closed).succeedsWithin(Await.PATIENCE);
  }

  private static Slot serve(Bus bus) {
    Slot slot = bus.export(PATH, Printer.class, new OfficePrinter());
    bus.requestName(NAME);
    return slot;
  }

  private static void serveAll(Bus bus, Map<String, Printer> printers) {
    bus.addObjectManager("/org/example");
    bus.exportSubtree(
        "/org/example/printers",
        Printer.class,
        new Subtree<Printer>() {
          @Override
          public @Nullable Printer find(String path) {
            return printers.get(path);
          }

          @Override
          public Collection<String> paths() {
            return printers.keySet();
          }
        });
  }

  private static void serveGuarded(Bus bus, long operatorUid) {
    Guard guard = Guard.uid(operatorUid).except("Print").exceptReads();
    bus.export(PATH, Printer.class, new OfficePrinter(), guard);
  }

  private static void serveOn(Bus bus, Printer printer, Executor pool) {
    bus.export(PATH, Printer.class, printer, ExportOptions.DEFAULT.withExecutor(pool));
  }

  private static void assertFails(Runnable call, String errorName) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errorName()).isEqualTo(errorName));
  }
}
