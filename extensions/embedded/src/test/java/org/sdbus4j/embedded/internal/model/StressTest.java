package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.CommandWriter.number;
import static org.sdbus4j.embedded.internal.model.Steps.bits;
import static org.sdbus4j.embedded.internal.model.Steps.call;
import static org.sdbus4j.embedded.internal.model.Steps.name;
import static org.sdbus4j.embedded.internal.model.Steps.reply;
import static org.sdbus4j.embedded.internal.model.Steps.signal;
import static org.sdbus4j.embedded.internal.model.Steps.to;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Await;

class StressTest {
  private static final int CALLERS = 3;
  private static final int ROUNDS = 600;
  private static final String SERVICE = "x.Service";

  private final Mount mount = new Mount(DomainLimits.GENEROUS);
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @AfterEach
  void close() {
    mount.close();
    threads.shutdownNow();
  }

  @Test
  void everyCallEndsOnceAndSignalsKeepTheirOrderWhileServicesComeAndGo() {
    mount.hello("listener", "");
    mount.ok("listener", "MATCH_ADD", "items:[" + bits("BLOOM_MASK", 1) + "]");
    AtomicBoolean over = new AtomicBoolean();
    List<Future<?>> services = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      int seed = i;
      services.add(threads.submit(() -> serve("service" + seed, new Random(seed), over)));
    }
    List<Future<Integer>> callers = new ArrayList<>();
    for (int i = 0; i < CALLERS; i++) {
      int seed = i;
      callers.add(threads.submit(() -> callAtRandom("caller" + seed, new Random(100 + seed))));
    }
    int answered = callers.stream().mapToInt(Await::result).sum();
    over.set(true);
    services.forEach(Await::result);

    assertThat(answered).isPositive();
    Map<Long, Long> last = new HashMap<>();
    for (JsonElement element : mount.run("listener", "drain", "").getAsJsonArray("messages")) {
      JsonObject signal = element.getAsJsonObject();
      assertThat(number(signal, "cookie"))
          .isEqualTo(last.merge(number(signal, "src"), 1L, Long::sum));
    }
    assertThat(last.values()).hasSize(CALLERS).containsOnly((long) ROUNDS);
    assertThat(mount.ok("listener", "LIST", "flags:[NAMES,QUEUED]").getAsJsonArray("entries"))
        .isEmpty();
    assertThat(ModelTest.filesInFlight()).isZero();
  }

  /** Answers, drops or ignores a few calls, then leaves and comes back as a new connection. */
  private Void serve(String label, Random random, AtomicBoolean over) throws IOException {
    while (!over.get()) {
      mount.hello(label, "flags:[ACCEPT_FD]");
      mount.ok(label, "NAME_ACQUIRE", name(SERVICE, "QUEUE,ALLOW_REPLACEMENT,REPLACE_EXISTING"));
      for (int left = random.nextInt(60);
          left > 0 && mount.device(label).await(true, 5_000_000);
          left--) {
        int choice = random.nextInt(20);
        JsonObject call =
            mount.ok(label, "RECV", choice == 0 ? "flags:[DROP]" : "").getAsJsonObject("message");
        if (choice > 1) {
          assertThat(
                  mount.attempt(
                      label, "SEND", reply(number(call, "src"), number(call, "cookie"), "")))
              .isIn(null, "EBADSLT");
        }
      }
      mount.run(label, "close", "");
    }
    return null;
  }

  private int callAtRandom(String label, Random random) throws IOException {
    mount.hello(label, "");
    Set<Long> open = new HashSet<>();
    int answered = 0;
    for (long cookie = 1; cookie <= ROUNDS; cookie++) {
      mount.ok(label, "SEND", signal(-1, cookie, 1));
      boolean blocking = random.nextBoolean();
      String call =
          call(
              0,
              cookie,
              random.nextInt(8) == 0 ? 1 : 60_000,
              to(SERVICE) + (random.nextInt(8) == 0 ? ",{type:FDS,fds:[file]}" : ""));
      JsonObject result = mount.run(label, "SEND", (blocking ? "flags:[SYNC_REPLY]," : "") + call);
      if (Mount.errno(result) != null) {
        assertThat(Mount.errno(result))
            .isIn(blocking ? List.of("ESRCH", "EPIPE", "ETIMEDOUT") : List.of("ESRCH"));
      } else if (blocking) {
        assertThat(number(result.getAsJsonObject("message"), "cookie_reply")).isEqualTo(cookie);
        answered++;
      } else {
        open.add(cookie);
      }
    }
    while (!open.isEmpty()) {
      if (mount.device(label).await(true, Long.MAX_VALUE)) {
        assertThat(
                open.remove(
                    number(mount.ok(label, "RECV", "").getAsJsonObject("message"), "cookie_reply")))
            .isTrue();
      }
    }
    assertThat(mount.unread(label)).isEmpty();
    return answered;
  }
}
