package org.sdbus4j.embedded.internal.model;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Shared;

/** Replays what a real kdbus kernel did. Every step gives the same result, but for those listed. */
class KernelReplayTest {
  private static final Difference ALWAYS_SEALED =
      gives(
          "a Device makes sealed memfds only", "{inexpressible: 'a memfd without all four seals'}");
  private static final String SOCKETS_PASS =
      "Unix sockets pass, as on a classic bus; the kernel refuses them";
  private static final String NO_QUOTA_LEAK =
      "after EXFULL the kernel never gives the sender that quota back";

  /** The steps that differ, counted from 0. */
  private static final Map<String, Map<Integer, Difference>> DIFFERENT =
      Map.ofEntries(
          entry(
              "name: order of notifications when the owner closes",
              Map.of(14, oneReplyDead(0, 1, 2, 4))),
          entry("monitor: sees notifications", Map.of(6, oneReplyDead(0, 1, 2, 3, 4, 5, 7))),
          // The calls also end in the order in which they were made.
          entry("reply: callee closes", Map.of(6, oneReplyDead(2, 0))),
          entry("sync: callee closes", Map.of(5, oneReplyDead())),
          entry(
              "send: vectors stay separate; vectors with a null address",
              Map.of(
                  7,
                  replaces(
                      "quirk null-vec-offset: the offset is ~0, as documented",
                      "\"offset\":159,(\"size\":\\d+),\"hex\":\"\\w+\"",
                      "\"offset\":-1,$1"))),
          entry(
              "fds: passing",
              Map.of(
                  4,
                  replaces(
                      "quirk peek-installs-fds: PEEK installs nothing, as documented",
                      "true,true",
                      "false,false"))),
          entry(
              "policy: a wildcard name is accepted but never matches",
              Map.of(
                  2,
                  gives(
                      "quirk wildcard-policy: wildcards work, as documented",
                      "{errno: null, return_flags: [PRIMARY, ACQUIRED]}"))),
          entry(
              "mmap of the pool",
              Map.of(
                  4,
                  gives(
                      "a Device cannot ask for a writable pool",
                      "{inexpressible: 'a writable pool'}"))),
          entry(
              "memfd: seals and bounds",
              Map.of(2, ALWAYS_SEALED, 3, ALWAYS_SEALED, 4, ALWAYS_SEALED)),
          entry(
              "fds: refused kinds",
              Map.of(
                  2,
                  gives(SOCKETS_PASS, "{errno: null}"),
                  3,
                  gives(
                      "a handle of the model has no descriptor to send",
                      "{inexpressible: 'a handle as a descriptor'}"),
                  7,
                  gives(
                      SOCKETS_PASS,
                      """
                      {errno: EAGAIN, messages: [{src: 2, dst: 3, payload_type: DBUS, flags: [],
                        cookie: 1, cookie_reply: 0, size: 84, msg_size: 88,
                        items: [{type: FDS, installed: [true]}]}]}
                      """))),
          entry(
              "pool: slices that are never freed",
              Map.of(
                  16,
                  gives(NO_QUOTA_LEAK, "{errno: EXFULL}"),
                  19,
                  gives(NO_QUOTA_LEAK, "{errno: null}"))),
          entry(
              "dropped_msgs: signals",
              Map.of(
                  11,
                  gives(
                      "a lost unicast signal is counted too; the kernel tells nobody of it",
                      "{errno: EAGAIN, return_flags: [DROPPED_MSGS], dropped_msgs: 2}"))));

  /** Why a step differs, and what it must give instead, worked out from the kernel's result. */
  private record Difference(String why, UnaryOperator<JsonElement> instead) {}

  private static Difference gives(String why, String result) {
    return new Difference(why, kernel -> Mount.json(result));
  }

  private static Difference replaces(String why, String regex, String replacement) {
    return new Difference(
        why, kernel -> Mount.json(kernel.toString().replaceAll(regex, replacement)));
  }

  /** Of the kernel's messages, those at these positions arrive, in this order. */
  private static Difference oneReplyDead(int... kept) {
    return new Difference(
        "quirk extra-reply-dead: a call ends only once here",
        kernel -> {
          JsonObject result = kernel.getAsJsonObject().deepCopy();
          JsonArray messages = new JsonArray();
          for (int position : kept) {
            messages.add(result.getAsJsonArray("messages").get(position));
          }
          result.add("messages", messages);
          return result;
        });
  }

  @TestFactory
  Stream<DynamicTest> behavesAsTheKernelDid() throws IOException {
    Map<String, JsonArray> scenarios = new LinkedHashMap<>();
    for (String line : Files.readAllLines(Shared.vectors("kdbus/kernel-behaviour.jsonl"))) {
      JsonObject scenario = Mount.json(Shared.unfold(line)).getAsJsonObject();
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
    Map<Integer, Difference> different = DIFFERENT.getOrDefault(name, Map.of());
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
        JsonElement kernel = step.get("expect");
        Difference listed = different.get(i);
        JsonElement expected = listed == null ? kernel : listed.instead().apply(kernel);
        if (listed != null && Objects.equals(result, kernel)) {
          faults.add("step " + i + " now passes; it is listed with: " + listed.why());
        } else if (!Objects.equals(result, expected)) {
          faults.add("step " + i + " gave " + result + ", not " + expected);
        }
      }
    }
    assertThat(faults).as(name).isEmpty();
  }
}
