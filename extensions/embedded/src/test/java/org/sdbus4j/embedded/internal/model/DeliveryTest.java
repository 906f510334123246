package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.Mount.json;
import static org.sdbus4j.embedded.internal.model.Steps.EVERYTHING;
import static org.sdbus4j.embedded.internal.model.Steps.bits;
import static org.sdbus4j.embedded.internal.model.Steps.bytes;
import static org.sdbus4j.embedded.internal.model.Steps.message;
import static org.sdbus4j.embedded.internal.model.Steps.name;
import static org.sdbus4j.embedded.internal.model.Steps.rule;
import static org.sdbus4j.embedded.internal.model.Steps.signal;
import static org.sdbus4j.embedded.internal.model.Steps.to;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;
import org.sdbus4j.kdbus.internal.device.Device;

class DeliveryTest extends ModelTest {
  private static final String FILES = "{type:FDS,fds:[file,file]}";

  @Test
  void partsThatAreNotCopiedKeepTheRestAligned() {
    mount.ok(
        "a",
        "SEND",
        message(
            b,
            1,
            bytes(1)
                + ",{type:PAYLOAD_VEC,'null':11},{type:PAYLOAD_MEMFD,hex:aabbccdd,start:1,size:2},"
                + bytes(1)));
    assertThat(nextItems("b", ""))
        .isEqualTo(
            json(
                """
        [{type:PAYLOAD_OFF,size:1,offset:200,hex:'5a'}, {type:PAYLOAD_OFF,size:11,offset:-1},
         {type:PAYLOAD_MEMFD,start:1,size:2,installed:true,hex:bbcc},
         {type:PAYLOAD_OFF,size:1,offset:206,hex:'5a'}]
        """));
  }

  @Test
  void addressesOutsideAnyMemoryAreFaults() {
    Device.Memory memory = mount.device("a").allocate(16);
    LongFunction<String> send =
        address ->
            mount.attempt(
                "a",
                "SEND",
                message(
                    b,
                    1,
                    "{type:PAYLOAD_VEC,raw:'0800000000000000"
                        + HexFormat.of().toHexDigits(Long.reverseBytes(address))
                        + "'}"));
    assertThat(send.apply(memory.address() + 8)).isNull();
    assertThat(send.apply(memory.address() + 9)).isEqualTo("EFAULT");
    assertThat(send.apply(-8)).isEqualTo("EFAULT");
    memory.close();
    assertThat(send.apply(memory.address())).isEqualTo("EFAULT");
  }

  @Test
  void damagedCommandsAreRefusedAndNeverThrow() throws IOException {
    Random random = new Random(6);
    long[] values = {0, 1, 8, 15, 16, 17, 24, 40, 4096, -1, Long.MIN_VALUE, Integer.MAX_VALUE};
    Map<String, String> commands =
        new TreeMap<>(
            Map.of(
                "SEND",
                    message(b, 1, bytes(3) + ",{type:PAYLOAD_MEMFD,hex:aabb,size:2}," + to("x.Y")),
                "NAME_ACQUIRE", name("x.Y", "QUEUE"),
                "CONN_INFO", name("x.Y", ""),
                "UPDATE", rule("x.Y", "WORLD", "OWN", 0),
                "MATCH_ADD",
                    "items:["
                        + bits("BLOOM_MASK", 1)
                        + ",{type:ID,id:2},{type:NAME_ADD,name:x.Y}]"));
    Set<String> errors = new HashSet<>();
    for (Map.Entry<String, String> command : commands.entrySet()) {
      for (int round = 0; round < 400; round++) {
        try (CommandWriter writer = new CommandWriter(mount.device("a"), 0)) {
          writer.write(command.getKey(), json("{" + command.getValue() + "}").getAsJsonObject());
          int start =
              command.getKey().equals("SEND") && random.nextInt(4) > 0 ? CommandWriter.MESSAGE : 0;
          writer.buffer.putLong(
              start + Long.BYTES * random.nextInt((int) writer.buffer.getLong(start) / Long.BYTES),
              values[random.nextInt(values.length)]);
          errors.add(
              Symbols.errno(
                  mount.device("a").ioctl(Symbols.ioctl(command.getKey()), writer.memory)));
        }
      }
    }
    assertThat(errors).contains("EINVAL", "EFAULT", "EMSGSIZE");
    mount.ok("a", "SEND", message(b, 1, ""));
  }

  @Test
  void theLowestPriorityValueComesFirstWhenAskedFor() {
    int cookie = 1;
    for (int priority : new int[] {3, -2, 0, -2}) {
      mount.ok(
          "a", "SEND", "msg:{dst:" + b + ",cookie:" + cookie++ + ",priority:" + priority + "}");
    }
    assertThat(mount.attempt("b", "RECV", "flags:[USE_PRIORITY],priority:-3")).isEqualTo("EAGAIN");
    mount.ok("b", "RECV", "flags:[USE_PRIORITY],priority:9");
    assertThat(mount.unread("b")).containsExactly("1", "3", "4");
  }

  @Test
  void aFullQueueRefusesMessagesAndCountsSignals() {
    mount.ok("b", "MATCH_ADD", EVERYTHING);
    assertThat(mount.run("a", "SEND", message(b, 1, "") + ",repeat:257"))
        .isEqualTo(json("{runs:[[null,256],[ENOBUFS,1]]}"));
    mount.ok("a", "SEND", signal(-1, 1, 0));
    mount.ok("a", "SEND", signal(b, 1, 0));
    assertThat(mount.run("b", "drain", "count_only:true"))
        .isEqualTo(json("{errno:EAGAIN,count:256,dropped_msgs:2}"));
  }

  @Test
  void aPoolThatWasFullTakesMessagesAgain() {
    long c = mount.hello("c", "pool_size:4096");
    for (int i = 0; i < 6; i++) {
      mount.ok("a", "SEND", message(c, 1, bytes(560)));
      mount.ok("c", "RECV", "keep:s" + i);
    }
    assertThat(mount.run("a", "SEND", message(c, 1, bytes(560)) + ",repeat:3"))
        .isEqualTo(json("{runs:[[EXFULL,3]]}"));
    mount.ok("c", "FREE", "slice:s2");
    assertThat(mount.attempt("c", "FREE", "slice:s2")).isEqualTo("ENXIO");
    mount.ok("a", "SEND", message(c, 1, bytes(560)));
  }

  @Test
  void memfdsCountAgainstTheirOwnLimit() {
    try (Mount small = new Mount(new DomainLimits(9, 9, 5, 0, 9, 9, 9, 9, 9))) {
      String send = message(small.hello("a", ""), 1, "{type:PAYLOAD_MEMFD,hex:aabb,size:1}");
      assertThat(small.run("a", "SEND", send + ",repeat:3"))
          .isEqualTo(json("{runs:[[null,2],[ENOBUFS,1]]}"));
      small.ok("a", "RECV", "");
      small.ok("a", "SEND", send);
    }
  }

  @Test
  void eachReceiverGetsDescriptorsOfItsOwnAndPeekingGivesNone() {
    mount.hello("m", "flags:[MONITOR]");
    mount.ok("a", "SEND", message(b, 1, FILES));
    assertThat(nextItems("b", "flags:[PEEK]"))
        .isEqualTo(json("[{type:FDS,installed:[false,false]}]"));
    assertThat(nextItems("b", "")).isEqualTo(json("[{type:FDS,installed:[true,true]}]"));
    assertThat(filesInFlight()).isEqualTo(2);
    assertThat(nextItems("m", "flags:[PEEK]"))
        .isEqualTo(json("[{type:FDS,installed:[false,false]}]"));
    assertThat(nextItems("m", "")).isEqualTo(json("[{type:FDS,installed:[true,true]}]"));
    assertThat(filesInFlight()).isZero();
  }

  @Test
  void aSignalWithUnwantedDescriptorsIsCountedAsLostAndNotRefused() {
    long c = mount.hello("c", "");
    mount.ok("c", "MATCH_ADD", EVERYTHING);
    mount.ok("a", "SEND", signal(c, 1, 0).replace("items:[", "items:[" + FILES + ","));
    assertThat(mount.run("c", "RECV", "").toString()).contains("EAGAIN", "\"dropped_msgs\":1");
    assertThat(filesInFlight()).isZero();
  }

  @Test
  void refusedDescriptorsAreClosed() {
    long c = mount.hello("c", "");
    assertThat(mount.attempt("a", "SEND", message(c, 1, FILES))).isEqualTo("ECOMM");
    assertThat(mount.attempt("a", "SEND", message(99, 1, FILES))).isEqualTo("ENXIO");
    assertThat(mount.attempt("a", "SEND", message(b, 1, "{type:FDS,fds:[file,closed]}")))
        .isEqualTo("EBADF");
    assertThat(mount.attempt("a", "SEND", message(b, 1, FILES + "," + to("bad"))))
        .isEqualTo("EINVAL");
    assertThat(filesInFlight()).isZero();
    assertThat(mount.run("a", "SEND", message(b, 1, FILES) + ",repeat:9"))
        .isEqualTo(json("{runs:[[null,8],[EMFILE,1]]}"));
    assertThat(filesInFlight()).isEqualTo(16);
  }

  @Test
  void unreadDescriptorsAreClosedWithTheirMessageOrReceiverOrBus() {
    mount.run("a", "SEND", message(b, 1, FILES) + ",repeat:2");
    mount.ok("b", "SEND", message(a, 1, FILES));
    mount.ok("b", "RECV", "flags:[DROP]");
    assertThat(filesInFlight()).isEqualTo(4);
    mount.run("b", "close", "");
    assertThat(filesInFlight()).isEqualTo(2);
    mount.run("owner", "close", "");
    assertThat(filesInFlight()).isZero();
  }

  @Test
  void theIndexFindsJustTheMatchesThatHold() {
    record Rule(int cookie, long mask, long sender, boolean named) {}
    Random random = new Random(6);
    mount.ok("a", "NAME_ACQUIRE", name("x.Y", ""));
    mount.ok("b", "NAME_ACQUIRE", name("x.Y", "QUEUE"));
    List<List<Rule>> rules = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      mount.hello("s" + i, "");
      rules.add(new ArrayList<>());
    }
    int delivered = 0;
    for (int round = 1; round <= 400; round++) {
      int who = random.nextInt(rules.size());
      int cookie = random.nextInt(4);
      boolean had = rules.get(who).stream().anyMatch(rule -> rule.cookie() == cookie);
      if (random.nextBoolean()) {
        rules.get(who).removeIf(rule -> rule.cookie() == cookie);
        assertThat(mount.attempt("s" + who, "MATCH_REMOVE", "cookie:" + cookie))
            .isEqualTo(had ? null : "EBADSLT");
      } else {
        Rule rule =
            new Rule(
                cookie,
                random.nextLong() & 0x8000_0001_0000_0003L,
                new long[] {-1, -1, a, b}[random.nextInt(4)],
                random.nextInt(4) == 0);
        rules.get(who).add(rule);
        mount.ok(
            "s" + who,
            "MATCH_ADD",
            "cookie:"
                + cookie
                + ",items:["
                + bits("BLOOM_MASK", rule.mask())
                + ",{type:ID,id:"
                + rule.sender()
                + "}"
                + (rule.named() ? ",{type:NAME,str:x.Y}]" : "]"));
      }
      long sender = random.nextBoolean() ? a : b;
      long filter = random.nextLong();
      mount.ok(sender == a ? "a" : "b", "SEND", signal(-1, round, filter));
      for (int i = 0; i < rules.size(); i++) {
        boolean wanted =
            rules.get(i).stream()
                .anyMatch(
                    rule ->
                        (rule.mask() & ~filter) == 0
                            && (rule.sender() == -1 || rule.sender() == sender)
                            && (!rule.named() || sender == a));
        assertThat(mount.unread("s" + i)).as("round %d", round).hasSize(wanted ? 1 : 0);
        delivered += wanted ? 1 : 0;
      }
    }
    assertThat(delivered).isBetween(200, 1400);
  }

  @Test
  void everyWordOfAWideMaskCounts() {
    mount.ok(
        "k",
        "BUS_MAKE",
        "open:control,items:[{type:BLOOM_PARAMETER,size:16,n_hash:1},{type:MAKE_NAME,str:'0-wide'}]");
    mount.hello("w", "open:'0-wide/bus'");
    String zeros = "00".repeat(7);
    mount.ok("w", "MATCH_ADD", "items:[{type:BLOOM_MASK,hex:'03" + zeros + "70" + zeros + "'}]");
    int cookie = 1;
    for (String words : List.of("03-70", "01-70", "03-30", "73-03", "ff-ff")) {
      String filter = "{type:BLOOM_FILTER,hex:'" + words.replace("-", zeros) + zeros + "'}";
      mount.ok(
          "w",
          "SEND",
          "msg:{dst:-1,flags:[SIGNAL],cookie:" + cookie++ + ",items:[" + filter + "]}");
    }
    assertThat(mount.unread("w")).containsExactly("1", "5");
  }

  @Test
  void notificationsReachOnlyThoseWhoAskedForThem() {
    mount.ok("a", "MATCH_ADD", "items:[{type:NAME_ADD,old_id:-1,new_id:-1,name:x.Y}]");
    mount.ok("a", "MATCH_ADD", "items:[{type:ID_REMOVE,id:" + b + "}]");
    mount.ok("a", "MATCH_ADD", "items:[" + bits("BLOOM_MASK", 0) + "]");
    mount.hello("c", "");
    mount.ok("c", "NAME_ACQUIRE", name("x.Other", ""));
    mount.ok("c", "NAME_ACQUIRE", name("x.Y", ""));
    mount.run("c", "close", "");
    mount.run("b", "close", "");
    assertThat(mount.unread("a")).containsExactly("NAME_ADD", "ID_REMOVE");
  }
}
