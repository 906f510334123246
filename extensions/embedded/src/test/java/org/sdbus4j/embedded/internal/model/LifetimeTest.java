package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.Steps.blockingCall;
import static org.sdbus4j.embedded.internal.model.Steps.call;
import static org.sdbus4j.embedded.internal.model.Steps.message;
import static org.sdbus4j.embedded.internal.model.Steps.name;
import static org.sdbus4j.embedded.internal.model.Steps.rule;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.testkit.Await;

class LifetimeTest extends ModelTest {
  private static final long FOREVER = Long.MAX_VALUE;

  /** A wait may return early, so this waits again until it says that there is something. */
  private static Future<Boolean> until(Callable<Boolean> wait) {
    return Mount.blocked(
        () -> {
          boolean ready = false;
          while (!ready) {
            ready = wait.call();
          }
          return ready;
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"ep", "owner", "domain"})
  void closingAParentWakesAllWhoWaitBelowIt(String parent) {
    mount.ok("ep", "ENDPOINT_MAKE", "items:[{type:MAKE_NAME,str:'0-narrow'}]");
    mount.ok("ep", "ENDPOINT_UPDATE", rule("x.Y", "WORLD", "TALK", 0));
    mount.ok("a", "NAME_ACQUIRE", name("x.Y", ""));
    mount.hello("e", "open:'0-test/0-narrow'");
    mount.run("fresh", "poll", "open:'0-test/0-narrow'");
    Device device = mount.device("e");
    device.muteWatcher(true);
    Future<Boolean> reader = until(() -> device.await(false, FOREVER));
    Future<Boolean> watcher = until(() -> device.watch(FOREVER));
    Future<String> caller = Mount.blocked(() -> mount.attempt("e", "SEND", blockingCall(a, 1)));
    assertThat(List.of(reader, watcher, caller)).noneMatch(Future::isDone);

    if (parent.equals("domain")) {
      mount.domain.close();
    } else {
      mount.run(parent, "close", "");
    }

    assertThat(Await.result(reader)).isTrue();
    assertThat(Await.result(watcher)).isTrue();
    assertThat(Await.result(caller)).isEqualTo("ECONNRESET");
    assertThat(mount.attempt("e", "RECV", "")).isEqualTo("ECONNRESET");
    assertThat(mount.attempt("fresh", "HELLO", "")).isEqualTo("ESHUTDOWN");
    assertThat(mount.run("late", "HELLO", "open:'0-test/0-narrow'").get("open_errno").getAsString())
        .isEqualTo("ENOENT");
    assertThat(mount.attempt("b", "LIST", "")).isEqualTo(parent.equals("ep") ? null : "ECONNRESET");
  }

  @Test
  void theOneTimerThreadEndsWithTheDomain() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    mount.ok("a", "SEND", call(b, 1, 60_000, ""));
    mount.ok("b", "SEND", call(a, 1, 50_000, ""));
    List<Thread> timers =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> !before.contains(thread) && thread.getName().startsWith("sdbus4j"))
            .toList();
    assertThat(timers).hasSize(1);
    mount.domain.close();
    assertThat(timers).noneMatch(Thread::isAlive);
  }

  @Test
  void aWakeBeforeTheWaitOrAnInterruptEndsIt() throws IOException {
    Device device = mount.device("a");
    device.wakeReader();
    assertThat(device.await(true, FOREVER)).isFalse();
    device.wakeWatcher();
    assertThat(device.watch(FOREVER)).isFalse();
    Thread.currentThread().interrupt();
    assertThat(device.await(true, FOREVER)).isFalse();
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void aMutedWatcherSleepsThroughAnArrivalUntilItIsUnmuted() {
    Device device = mount.device("a");
    device.muteWatcher(true);
    Future<Boolean> watcher = until(() -> device.watch(FOREVER));
    Future<Boolean> reader = until(() -> device.await(true, FOREVER));
    mount.ok("b", "SEND", message(a, 1, ""));
    assertThat(Await.result(reader)).isTrue();
    assertThat(watcher).isNotDone();
    device.muteWatcher(false);
    assertThat(Await.result(watcher)).isTrue();
  }

  @Test
  void byebyeWaitsForAnEmptyQueue() {
    mount.ok("a", "SEND", message(b, 1, ""));
    assertThat(mount.attempt("b", "BYEBYE", "")).isEqualTo("EBUSY");
    mount.ok("b", "RECV", "");
    mount.ok("b", "BYEBYE", "");
    assertThat(mount.attempt("a", "SEND", message(b, 1, ""))).isEqualTo("ENXIO");
  }
}
