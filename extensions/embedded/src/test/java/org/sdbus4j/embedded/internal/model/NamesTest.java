package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.Mount.json;
import static org.sdbus4j.embedded.internal.model.Steps.EVERYTHING;
import static org.sdbus4j.embedded.internal.model.Steps.call;
import static org.sdbus4j.embedded.internal.model.Steps.message;
import static org.sdbus4j.embedded.internal.model.Steps.name;
import static org.sdbus4j.embedded.internal.model.Steps.reply;
import static org.sdbus4j.embedded.internal.model.Steps.to;

import com.google.gson.JsonElement;
import java.util.List;
import org.junit.jupiter.api.Test;

class NamesTest extends ModelTest {
  private JsonElement acquire(String label, String flags) {
    return mount.ok(label, "NAME_ACQUIRE", name("x.Y", flags)).get("return_flags");
  }

  private long owner() {
    return mount.ok("a", "CONN_INFO", name("x.Y", "")).get("id").getAsLong();
  }

  @Test
  void aReplacedOwnerWhoQueuesIsNextInLine() {
    long c = mount.hello("c", "");
    assertThat(acquire("a", "ALLOW_REPLACEMENT,QUEUE"))
        .isEqualTo(json("[ALLOW_REPLACEMENT,QUEUE,PRIMARY,ACQUIRED]"));
    assertThat(acquire("c", "QUEUE")).isEqualTo(json("[QUEUE,IN_QUEUE,ACQUIRED]"));
    assertThat(acquire("b", "REPLACE_EXISTING")).isEqualTo(json("[PRIMARY,ACQUIRED]"));
    assertThat(owner()).isEqualTo(b);
    mount.run("b", "close", "");
    assertThat(owner()).isEqualTo(a);
    mount.ok("a", "NAME_RELEASE", name("x.Y", ""));
    assertThat(owner()).isEqualTo(c);
  }

  @Test
  void refusalsLeaveNothingBehind() {
    acquire("a", "");
    assertThat(mount.attempt("b", "NAME_ACQUIRE", name("x.Y", "REPLACE_EXISTING")))
        .isEqualTo("EEXIST");
    assertThat(mount.attempt("b", "NAME_RELEASE", name("x.Y", ""))).isEqualTo("EADDRINUSE");
    for (String bad : List.of("", "x", "x..y", "x.1", "x.*", "x.é", ":1.2")) {
      assertThat(mount.attempt("b", "NAME_ACQUIRE", name(bad, ""))).as(bad).isEqualTo("EINVAL");
    }
    mount.ok("a", "NAME_RELEASE", name("x.Y", ""));
    assertThat(mount.attempt("b", "NAME_RELEASE", name("x.Y", ""))).isEqualTo("ESRCH");
    assertThat(mount.ok("b", "LIST", "flags:[NAMES,QUEUED]").getAsJsonArray("entries")).isEmpty();
  }

  @Test
  void aLeavingPeerLosesItsNamesThenItsCallsThenItsId() {
    acquire("b", "");
    mount.hello("m", "flags:[MONITOR]");
    mount.ok("a", "MATCH_ADD", EVERYTHING);
    mount.ok("a", "SEND", call(b, 7, 60_000, ""));
    mount.run("b", "close", "");
    assertThat(mount.unread("a")).containsExactly("NAME_REMOVE", "REPLY_DEAD", "ID_REMOVE");
    assertThat(mount.unread("m")).containsExactly("7", "NAME_REMOVE", "REPLY_DEAD", "ID_REMOVE");
  }

  @Test
  void unreadCallsFollowTheNameToAndFromItsActivator() {
    mount.hello("v", name("x.Y", "ACTIVATOR"));
    mount.ok("a", "SEND", call(0, 1, 60_000, to("x.Y")));
    acquire("b", "");
    mount.ok("a", "SEND", call(0, 2, 60_000, to("x.Y")));
    mount.ok("a", "SEND", message(b, 3, ""));
    mount.ok("b", "RECV", "");
    mount.ok("b", "NAME_RELEASE", name("x.Y", ""));
    assertThat(mount.unread("b")).containsExactly("3");

    // The call that b has read is still b's to answer; the other is for the next owner.
    mount.ok("b", "SEND", reply(a, 1, ""));
    assertThat(mount.attempt("b", "SEND", reply(a, 2, ""))).isEqualTo("EBADSLT");
    mount.hello("c", "");
    acquire("c", "");
    assertThat(mount.unread("v")).isEmpty();
    assertThat(mount.unread("c")).containsExactly("2");
    mount.ok("c", "SEND", reply(a, 2, ""));
  }

  @Test
  void aCallThatTheNextOwnerCannotTakeFailsAndIsCounted() {
    mount.hello("v", name("x.Y", "ACTIVATOR,ACCEPT_FD"));
    mount.ok("a", "SEND", call(0, 1, 60_000, to("x.Y") + ",{type:FDS,fds:[file]}"));
    mount.hello("c", "");
    acquire("c", "");
    assertThat(mount.run("c", "drain", ""))
        .isEqualTo(json("{errno:EAGAIN,messages:[],dropped_msgs:1}"));
    assertThat(mount.unread("a")).containsExactly("REPLY_DEAD");
    assertThat(filesInFlight()).isZero();
  }

  @Test
  void messagesCarryTheNamesThatTheSenderOwnsJustThen() {
    long c = mount.hello("c", "attach_recv:[NAMES]");
    acquire("a", "ALLOW_REPLACEMENT,QUEUE");
    mount.ok("a", "SEND", message(c, 1, ""));
    acquire("b", "REPLACE_EXISTING");
    mount.ok("a", "SEND", message(c, 2, ""));
    mount.run("b", "close", "");
    mount.ok("a", "SEND", message(c, 3, ""));
    JsonElement owned =
        json("[{type:OWNED_NAME,flags:[ALLOW_REPLACEMENT,QUEUE,PRIMARY],name:x.Y}]");
    assertThat(List.of(nextItems("c", ""), nextItems("c", ""), nextItems("c", "")))
        .containsExactly(owned, json("[]"), owned);
  }
}
