package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusError;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Member;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Overflow;
import org.sdbus4j.ProxyOptions;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
class TypedCallTest {
  @BusError("org.example.Error.Busy")
  static class Busy extends Exception {
    private static final long serialVersionUID = 1L;

    Busy(String message) {
      super(message);
    }
  }

  @BusError("org.example.Error.Gone")
  static final class Gone extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Gone(String message) {
      super(message);
    }
  }

  @BusError("no name")
  static final class Misnamed extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  record Split(int quotient, int remainder) {}

  @BusInterface(value = INTERFACE, errors = Gone.class)
  interface Calculator {
    Split divide(int a, int b) throws Busy;

    @Sig("(ii)")
    Split pair();

    CompletableFuture<Split> later() throws Busy;

    Mono<String> mono(String text);

    Mono<Void> nothing();

    @Member("lower_case")
    @Sig("u")
    long renamed(@Sig("u") long value);

    @CallOptions(timeoutMillis = 30)
    CompletionStage<Void> hurried();

    @CallOptions(flags = {MessageFlag.NO_REPLY, MessageFlag.NO_AUTO_START})
    void poke();
  }

  private final BlockingQueue<Message> calls = new LinkedBlockingQueue<>();
  private final BlockingQueue<CompletableFuture<Split>> deferred = new LinkedBlockingQueue<>();
  private volatile Exception failure;
  private Bus service;
  private Bus client;
  private Calculator calculator;

  private final class Service implements Calculator {
    @Override
    public Split divide(int a, int b) throws Busy {
      if (failure instanceof Busy busy) {
        throw busy;
      } else if (failure != null) {
        throw (RuntimeException) failure;
      }
      return a < 0 ? null : new Split(a / b, a % b);
    }

    @Override
    public Split pair() {
      calls.add(IncomingCall.current().message());
      return new Split(1, 2);
    }

    @Override
    public CompletableFuture<Split> later() {
      CompletableFuture<Split> result = new CompletableFuture<>();
      deferred.add(result);
      return result;
    }

    @Override
    public Mono<String> mono(String text) {
      calls.add(IncomingCall.current().message());
      return text.isEmpty() ? Mono.error(new Gone("empty")) : Mono.just(text + "!");
    }

    @Override
    public Mono<Void> nothing() {
      return Mono.empty();
    }

    @Override
    public long renamed(long value) {
      return value + 1;
    }

    @Override
    public CompletionStage<Void> hurried() {
      return new CompletableFuture<>();
    }

    @Override
    public void poke() {
      calls.add(IncomingCall.current().message());
    }
  }

  @BeforeEach
  void start(Bus service, Bus client) {
    this.service = service;
    this.client = client;
    calculator = serve(service, client, Calculator.class, new Service());
  }

  @Test
  void recordIsSeveralOutArgumentsUnlessItHasASignature() throws Busy {
    assertThat(calculator.divide(7, 2)).isEqualTo(new Split(3, 1));
    assertThat(calculator.pair()).isEqualTo(new Split(1, 2));
    assertThat(client.call(NAME, PATH, INTERFACE, "Divide", "ii", 7, 2).signature())
        .isEqualTo("ii");
    assertThat(client.call(NAME, PATH, INTERFACE, "Pair").signature()).isEqualTo("(ii)");
    assertThat(client.call(NAME, PATH, null, "lower_case", "u", 1).body())
        .hasToString("(uint32 2,)");
  }

  @Test
  void deferredRepliesGoOutInAnyOrderWhileOtherCallsAreServed() throws Busy {
    CompletableFuture<Split> first = calculator.later();
    CompletableFuture<Split> second = calculator.later();
    CompletableFuture<Split> held = Await.next(deferred);
    Await.next(deferred).complete(new Split(2, 2));
    assertThat(Await.result(second)).isEqualTo(new Split(2, 2));
    assertThat(calculator.renamed(0xfffffffeL)).isEqualTo(0xffffffffL);
    assertThat(first).isNotDone();
    held.complete(new Split(1, 1));
    assertThat(Await.result(first)).isEqualTo(new Split(1, 1));
  }

  @Test
  void monoCallsOnceForEachSubscription() {
    Mono<String> mono = calculator.mono("a");
    StepVerifier.create(calculator.nothing()).expectComplete().verify(Await.PATIENCE);
    assertThat(calls).isEmpty();
    assertThat(mono.repeat(1).collectList().block(Await.PATIENCE)).containsExactly("a!", "a!");
    assertThat(calls).hasSize(2);
  }

  @Test
  void errorsBecomeTheUsersClassesInEveryForm() throws Busy {
    failure = new Busy("not now") {};
    assertThatThrownBy(() -> calculator.divide(1, 1))
        .isExactlyInstanceOf(Busy.class)
        .hasMessage("not now");
    assertError(
        "org.example.Error.Busy", () -> client.call(NAME, PATH, INTERFACE, "Divide", "ii", 1, 1));
    failure = new Gone("left");
    assertThatThrownBy(() -> calculator.divide(1, 1)).isInstanceOf(Gone.class).hasMessage("left");
    CompletableFuture<Split> later = calculator.later();
    Await.next(deferred).completeExceptionally(new Busy("later"));
    assertThatThrownBy(later::join).cause().isInstanceOf(Busy.class).hasMessage("later");
    StepVerifier.create(calculator.mono("")).expectError(Gone.class).verify(Await.PATIENCE);
  }

  @Test
  void noClassIsLookedUpFromAnErrorName() {
    failure = new BusException("java.lang.IllegalStateException", "text");
    assertError("java.lang.IllegalStateException", () -> calculator.divide(1, 1));
  }

  @Test
  void bugsOfTheServiceAreLoggedAndGiveNothingAway(CapturedLog log) throws Busy {
    List<BusException> errors = new ArrayList<>();
    errors.add(assertError(ErrorNames.FAILED, () -> calculator.divide(1, 0)));
    errors.add(assertError(ErrorNames.FAILED, () -> calculator.divide(-1, 1)));
    errors.add(assertError(ErrorNames.FAILED, () -> calculator.renamed(0xffffffffL)));
    CompletableFuture<Split> later = calculator.later();
    Await.next(deferred).completeExceptionally(new Misnamed());
    errors.add(assertError(ErrorNames.FAILED, () -> Await.result(later)));
    assertThat(errors)
        .allSatisfy(
            e -> assertThat(e.getMessage()).doesNotContain("java", "Exception", "Calculator"));
    assertThat(String.join("\n", log.entries()))
        .contains(
            "ArithmeticException", "Calculator.divide()", "Calculator.renamed()", "@BusError");
  }

  @Test
  void whatIsUnknownGetsTheStandardName() {
    assertError(ErrorNames.UNKNOWN_OBJECT, () -> client.call(NAME, PATH + "/x", INTERFACE, "Pair"));
    assertError(ErrorNames.UNKNOWN_OBJECT, () -> client.call(NAME, "/org", INTERFACE, "Pair"));
    assertError(ErrorNames.UNKNOWN_INTERFACE, () -> client.call(NAME, PATH, "a.b", "Pair"));
    assertError(ErrorNames.UNKNOWN_METHOD, () -> client.call(NAME, PATH, INTERFACE, "GetClass"));
    assertError(ErrorNames.UNKNOWN_METHOD, () -> client.call(NAME, PATH, PROPERTIES, "Drop"));
    assertError(
        ErrorNames.UNKNOWN_PROPERTY,
        () -> client.call(NAME, PATH, PROPERTIES, "Get", "ss", INTERFACE, "X"));
    assertError(
        ErrorNames.UNKNOWN_INTERFACE,
        () -> client.call(NAME, PATH, PROPERTIES, "GetAll", "s", "a.b"));
    assertError(
        ErrorNames.INVALID_ARGS, () -> client.call(NAME, PATH, PROPERTIES, "Get", "s", INTERFACE));
    assertError(
        ErrorNames.INVALID_ARGS, () -> client.call(NAME, PATH, INTERFACE, "Divide", "is", 1, ""));
    assertError(ErrorNames.INVALID_ARGS, () -> client.call(NAME, PATH, INTERFACE, "Pair", "i", 1));
  }

  @Test
  void argumentThatDoesNotFitIsRefusedByName() {
    assertThatThrownBy(() -> calculator.renamed(-1))
        .isInstanceOf(ValueException.class)
        .hasMessageContaining("Argument value");
    assertThatThrownBy(() -> calculator.mono(null).block(Await.PATIENCE))
        .hasMessageContaining("Argument text");
    assertThat(calculator.renamed(1)).isEqualTo(2);
  }

  @BusInterface(INTERFACE)
  interface Mistaken {
    String pair();
  }

  @Test
  void replyOfAnotherTypeNamesTheMethodAndBothSignatures() {
    assertThat(
            assertError(
                ErrorNames.INVALID_SIGNATURE, client.proxy(Mistaken.class, NAME, PATH)::pair))
        .hasMessageContainingAll("Mistaken.pair()", "'s'", "'(ii)'");
  }

  @Test
  void timeoutOfTheMethodOverridesThatOfTheProxy() {
    Calculator patient = with(ProxyOptions.DEFAULT.withTimeout(Duration.ofHours(1)));
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(patient.hurried().toCompletableFuture()));
    Calculator hasty = with(ProxyOptions.DEFAULT.withTimeout(Duration.ofMillis(30)));
    assertErrno(Errno.ETIMEDOUT, () -> Await.result(hasty.later()));
  }

  @Test
  void flagsOfTheMethodAndOfTheProxyAddUp() {
    Calculator flagged =
        with(ProxyOptions.DEFAULT.withFlags(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION));
    flagged.poke();
    assertThat(flagsOfNextCall()).containsExactly(MessageFlag.values());
    assertThat(with(ProxyOptions.DEFAULT.withFlags(MessageFlag.NO_REPLY)).pair())
        .isEqualTo(new Split(1, 2));
    assertThat(flagsOfNextCall()).isEmpty();
  }

  @Test
  void proxiesAreValuesAndEndWithTheirBus() {
    assertThat(calculator)
        .isEqualTo(with(ProxyOptions.DEFAULT))
        .hasSameHashCodeAs(with(ProxyOptions.DEFAULT))
        .isNotEqualTo(client.proxy(Calculator.class, NAME, "/"))
        .isNotEqualTo(service.proxy(Calculator.class, NAME, PATH));
    assertThat(calculator.toString()).contains("Calculator", NAME, PATH);
    client.close();
    assertThatThrownBy(calculator::pair).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void droppedProxiesAreNotRetained() {
    List<WeakReference<Object>> made = new ArrayList<>();
    service.export(PATH, Gauge.class, new Gauge.Service(1)).setFloating(true);
    for (int i = 0; i < 100_000; i++) {
      makeAndDrop(i, made);
    }
    Await.until(
        "all are collected",
        () -> {
          System.gc();
          made.removeIf(reference -> reference.get() == null);
          return made.isEmpty();
        });
    assertThat(client.isOpen()).isTrue();
  }

  private void makeAndDrop(int number, List<WeakReference<Object>> made) {
    ProxyOptions own = ProxyOptions.DEFAULT.withOverflow(Overflow.DEFAULT);
    Gauge gauge = client.proxy(Gauge.class, NAME, PATH, own);
    if (number % 2000 == 0) {
      assertThat(gauge.levelChanges().blockFirst(Await.PATIENCE)).isEqualTo(gauge.level());
    }
    // All that a proxy's calls and streams keep refers to its options.
    made.add(new WeakReference<>(gauge));
    made.add(new WeakReference<>(own));
  }

  private Calculator with(ProxyOptions options) {
    return client.proxy(Calculator.class, NAME, PATH, options);
  }

  private List<MessageFlag> flagsOfNextCall() {
    return Stream.of(MessageFlag.values()).filter(Await.next(calls)::hasFlag).toList();
  }
}
