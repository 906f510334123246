package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.CallHandler;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Slot;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.ClassicSocket;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** The example service of the contract suite, and the steps that its tests share. */
public final class Example {
  public static final String NAME = "org.example.Contract";
  public static final String PATH = "/org/example/Contract";
  public static final String INTERFACE = "org.example.Contract1";
  static final String DRIVER = "org.freedesktop.DBus";
  static final String DRIVER_PATH = "/org/freedesktop/DBus";
  static final MatchRule TICKS = MatchRule.parse("type='signal',member='Tick'");

  private Example() {}

  /** Answers every call to {@link #PATH} with its own arguments. */
  static Slot serveEcho(Bus service) {
    return serve(service, call -> call.reply(call.message().body()));
  }

  /** Takes every call to {@link #PATH}, and leaves the answering to the test. */
  static BlockingQueue<IncomingCall> holdCalls(Bus service) {
    BlockingQueue<IncomingCall> calls = new LinkedBlockingQueue<>();
    serve(service, calls::add);
    return calls;
  }

  static Slot serve(Bus service, Consumer<IncomingCall> handler) {
    CallHandler takeAll =
        call -> {
          handler.accept(call);
          return true;
        };
    return service.addObject(PATH, takeAll).setFloating(true);
  }

  static Message.Builder method(String destination, String member) {
    return Message.methodCall(destination, PATH, INTERFACE, member);
  }

  static Message.Builder peerMethod(String member) {
    return Message.methodCall(CPeer.NAME, CPeer.PATH, CPeer.INTERFACE, member);
  }

  static String echo(Bus caller, String destination, String text) {
    return text(caller.call(destination, PATH, INTERFACE, "Echo", "s", text));
  }

  static void tick(Bus sender, int number) {
    sender.emitSignal(PATH, INTERFACE, "Tick", "i", number);
  }

  static void tickTo(Bus sender, Bus receiver, int number) {
    Message.Builder signal = Message.signal(PATH, INTERFACE, "Tick").arguments("i", number);
    sender.send(signal.destination(receiver.uniqueName()).build());
  }

  /** Emits the ticks from 0 up to, but without, {@code count}. */
  static void ticks(Bus sender, int count) {
    IntStream.range(0, count).forEach(number -> tick(sender, number));
  }

  static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  public static BlockingQueue<Message> listen(Bus bus, MatchRule rule) {
    BlockingQueue<Message> arrivals = new LinkedBlockingQueue<>();
    bus.addMatch(rule, arrivals::add).setFloating(true);
    return arrivals;
  }

  static String text(Message message) {
    return message.reader().readString();
  }

  static int number(Message message) {
    return message.reader().readInt();
  }

  static List<Integer> numbers(BlockingQueue<Message> messages) {
    return messages.stream().map(Example::number).toList();
  }

  static String busId(Bus bus) {
    return text(bus.call(DRIVER, DRIVER_PATH, DRIVER, "GetId"));
  }

  /** Returns once the bus has dealt with all that this connection has sent. */
  public static void roundTrip(Bus bus) {
    busId(bus);
  }

  /** Returns once the receiver's callbacks have run for all that the sender has sent so far. */
  public static void catchUp(Bus sender, Bus receiver) {
    receiver.callbackExecutor().execute(() -> {});
    sender.call(receiver.uniqueName(), "/", DRIVER + ".Peer", "Ping");
  }

  /** The bus's own process, for a {@link ClassicSocket} test. */
  static Child daemon(TestBus buses) {
    return ((PrivateBus) buses.running()).process();
  }

  /** Sends more than the kernel buffers, so that with a stopped daemon the library must queue. */
  static void overfillSocket(Bus bus) {
    bus.emitSignal(PATH, INTERFACE, "Filler", "ay", new byte[20 << 20]);
  }

  public static void awaitCollected(Reference<?> reference) {
    Await.until(
        "the object is collected",
        () -> {
          System.gc();
          return reference.get() == null;
        });
  }

  static boolean isOwned(Bus observer, String name) {
    return observer.nameOwner(name).isPresent();
  }

  public static void awaitGone(Bus observer, String name) {
    Await.until(name + " has left the bus", () -> !isOwned(observer, name));
  }

  /** Asks the bus itself, which refuses to remove a rule that it does not have. */
  public static void assertNoRule(Bus bus, MatchRule rule) {
    assertError(
        ErrorNames.MATCH_RULE_NOT_FOUND,
        () -> bus.call(DRIVER, DRIVER_PATH, DRIVER, "RemoveMatch", "s", rule.toString()));
  }

  public static BusException assertError(String name, ThrowingCallable action) {
    BusException error = failureOf(action);
    assertThat(error.errorName()).as("%s", error).isEqualTo(name);
    return error;
  }

  public static BusException assertErrno(int errno, ThrowingCallable action) {
    BusException error = failureOf(action);
    assertThat(error.errno()).as("%s", error).isEqualTo(errno);
    return error;
  }

  static BusException failureOf(ThrowingCallable action) {
    BusException error = catchThrowableOfType(BusException.class, action);
    assertThat(error).as("the failure").isNotNull();
    return error;
  }

  public static Future<?> inThread(Runnable action) {
    return supplyInThread(Executors.callable(action));
  }

  static <T> Future<T> supplyInThread(Callable<T> action) {
    FutureTask<T> task = new FutureTask<>(action);
    Thread thread = new Thread(task, "contract");
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  /** How many of this process's descriptors refer to the same pipe. */
  public static long copiesOf(Path pipe) {
    try (Stream<Path> links = Files.list(Path.of("/proc/self/fd"))) {
      return links.filter(link -> pipe.equals(target(link))).count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A bus in this process closes its own copy only once it has passed a descriptor on. */
  public static void awaitCopies(Path pipe, long count) {
    Await.until(count + " copies of " + pipe + " are open", () -> copiesOf(pipe) == count);
  }

  static Path target(Path link) {
    try {
      return Files.readSymbolicLink(link);
    } catch (IOException closedMeanwhile) {
      return link;
    }
  }

  static long openDescriptors() {
    try (Stream<Path> entries = Files.list(Path.of("/proc/self/fd"))) {
      return entries.count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
