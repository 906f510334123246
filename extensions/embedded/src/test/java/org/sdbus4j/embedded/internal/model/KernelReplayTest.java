package org.sdbus4j.embedded.internal.model;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Shared;

/** Replays what a real kdbus kernel did. Every step gives the same result, but for those listed. */
class KernelReplayTest {
  private static final Pattern FOLDED = Pattern.compile("\\{\\{([^{}*]+)\\*(\\d+)}}");

  private static final String ONE_REPLY_DEAD = "quirk extra-reply-dead: a call ends only once here";
  private static final String ALWAYS_SEALED = "a Device makes sealed memfds only";
  private static final String SOCKETS_PASS =
      "Unix sockets pass, as on a classic bus; the kernel refuses them";
  private static final String NO_QUOTA_LEAK =
      "after EXFULL the kernel never gives the sender that quota back";

  /** The steps that differ, counted from 0, and why. */
  private static final Map<String, Map<Integer, String>> DIFFERENT =
      Map.ofEntries(
          entry("name: order of notifications when the owner closes", Map.of(14, ONE_REPLY_DEAD)),
          entry("monitor: sees notifications", Map.of(6, ONE_REPLY_DEAD)),
          entry("reply: callee closes", Map.of(6, ONE_REPLY_DEAD)),
          entry("sync: callee closes", Map.of(5, ONE_REPLY_DEAD)),
          entry(
              "send: vectors stay separate; vectors with a null address",
              Map.of(7, "quirk null-vec-offset: the offset is ~0, as documented")),
          entry(
              "fds: passing",
              Map.of(4, "quirk peek-installs-fds: PEEK installs nothing, as documented")),
          entry(
              "policy: a wildcard name is accepted but never matches",
              Map.of(2, "quirk wildcard-policy: wildcards work, as documented")),
          entry("mmap of the pool", Map.of(4, "a Device cannot ask for a writable pool")),
          entry(
              "memfd: seals and bounds",
              Map.of(2, ALWAYS_SEALED, 3, ALWAYS_SEALED, 4, ALWAYS_SEALED)),
          entry(
              "fds: refused kinds",
              Map.of(
                  2,
                  SOCKETS_PASS,
                  3,
                  "a handle of the model has no descriptor to send",
                  7,
                  SOCKETS_PASS)),
          entry("pool: slices that are never freed", Map.of(16, NO_QUOTA_LEAK, 19, NO_QUOTA_LEAK)),
          entry(
              "dropped_msgs: signals",
              Map.of(11, "a lost unicast signal is counted too; the kernel tells nobody of it")));

  @TestFactory
  Stream<DynamicTest> behavesAsTheKernelDid() throws IOException {
    Map<String, JsonArray> scenarios = new LinkedHashMap<>();
    for (String line : Files.readAllLines(Shared.require("vectors/kdbus/kernel-behaviour.jsonl"))) {
      String unfolded =
          FOLDED
              .matcher(line)
              .replaceAll(run -> run.group(1).repeat(Integer.parseInt(run.group(2))));
      JsonObject scenario = Mount.json(unfolded).getAsJsonObject();
      scenarios.put(scenario.get("name").getAsString(), scenario.getAsJsonArray("steps"));
    }
    DIFFERENT.forEach(
        (name, steps) ->
            assertThat(scenarios.get(name))
                .as(name)
                .hasSizeGreaterThan(Collections.max(steps.keySet())));
    return scenarios.keySet().stream()
        .map(name -> DynamicTest.dynamicTest(name, () -> replay(name, scenarios.get(name))));
  }

  private static void replay(String name, JsonArray steps) {
    Map<Integer, String> different = DIFFERENT.getOrDefault(name, Map.of());
    List<String> faults = new ArrayList<>();
    try (Mount mount = new Mount(DomainLimits.KERNEL)) {
      for (int i = 0; i < steps.size(); i++) {
        JsonObject step = steps.get(i).getAsJsonObject();
        if (step.get("cmd").getAsString().equals("sleep")) {
          // The recording slept for a timeout, which the next step reads.
          Device reader =
              mount.device(steps.get(i + 1).getAsJsonObject().get("conn").getAsString());
          Await.until("the timeout has come", () -> Mount.isReadable(reader));
          continue;
        }
        JsonObject result = mount.run(step);
        boolean same = Objects.equals(result, step.get("expect"));
        if (same && different.containsKey(i)) {
          faults.add("step " + i + " now passes; it is listed with: " + different.get(i));
        } else if (!same && !different.containsKey(i)) {
          faults.add("step " + i + " gave " + result + ", the kernel " + step.get("expect"));
        }
      }
    }
    assertThat(faults).as(name).isEmpty();
  }
}
