package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

/** The steps that this module's tests share. */
final class Steps {
  static final String PATH = "/org/example/Fault";
  static final String INTERFACE = "org.example.Fault1";
  static final MatchRule SIGNALS = MatchRule.parse("type='signal',interface='" + INTERFACE + "'");

  private Steps() {}

  static void assertFails(int errno, String text, ThrowingCallable action) {
    assertThatThrownBy(action)
        .hasMessageContaining(text)
        .isInstanceOfSatisfying(
            BusException.class,
            error -> assertThat(error.errno()).as("%s", error).isEqualTo(errno));
  }

  /** Answers each call with its own arguments, and closes the descriptors among them. */
  static void serveEcho(Bus service) {
    service
        .addObject(
            PATH,
            call -> {
              call.reply(call.message().body());
              call.message().descriptors().forEach(UnixFd::close);
              return true;
            })
        .setFloating(true);
  }

  static int echo(Bus caller, String service, int number) {
    return caller.call(service, PATH, INTERFACE, "Echo", "i", number).reader().readInt();
  }

  static BlockingQueue<Message> listen(Bus bus) {
    BlockingQueue<Message> signals = new LinkedBlockingQueue<>();
    bus.addMatch(SIGNALS, signals::add).setFloating(true);
    return signals;
  }

  /** Work that runs on a thread of its own. */
  record Task<T>(Thread thread, Future<T> future) {
    T result() {
      return Await.result(future);
    }
  }

  static <T> Task<T> inThread(Callable<T> work) {
    FutureTask<T> future = new FutureTask<>(work);
    Thread thread = new Thread(future, "fault");
    thread.setDaemon(true);
    thread.start();
    return new Task<>(thread, future);
  }

  /** Returns once the work has parked. Its result is what it throws. */
  static Task<Throwable> blocked(ThrowingCallable work) {
    Task<Throwable> task = inThread(() -> catchThrowable(work));
    Await.until("the thread parks", () -> task.thread().getState() == Thread.State.WAITING);
    return task;
  }

  static ExecutorService virtualThreads() throws ReflectiveOperationException {
    return (ExecutorService)
        Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
  }

  static Command onOneCarrier(Class<?> main, String... arguments) {
    String scheduler = "-Djdk.virtualThreadScheduler.";
    return Command.java(
        List.of(scheduler + "parallelism=1", scheduler + "maxPoolSize=1"), main, arguments);
  }
}
