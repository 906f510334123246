package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.embedded.internal.model.Mount.json;
import static org.sdbus4j.embedded.internal.model.Steps.EVERYTHING;
import static org.sdbus4j.embedded.internal.model.Steps.call;
import static org.sdbus4j.embedded.internal.model.Steps.message;
import static org.sdbus4j.embedded.internal.model.Steps.name;
import static org.sdbus4j.embedded.internal.model.Steps.reply;
import static org.sdbus4j.embedded.internal.model.Steps.rule;
import static org.sdbus4j.embedded.internal.model.Steps.signal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusException;

class AccessTest extends ModelTest {
  private static final Identity SOMEONE =
      new Identity(
          new Identity.Ids(5, 6, 7, 8),
          Identity.Ids.of(9),
          List.of(50L),
          77,
          new Identity.Capabilities(40, 1, 1L << 32, 4, 8),
          "App",
          new Identity.Details(
              1,
              78,
              "worker",
              "app",
              "/bin/app",
              List.of("app", "-v"),
              "/apps",
              new Identity.Login(3, 5)));

  @Test
  void aMessageCarriesTheOpenersIdentity() {
    long c = mount.hello("c", "uid:6,attach_recv:[-1]");
    mount.open("s", SOMEONE);
    mount.hello("s", "items:[{type:CONN_DESCRIPTION,str:mine}]");
    mount.ok("s", "SEND", message(c, 1, ""));
    assertThat(nextItems("c", ""))
        .isEqualTo(
            json(
                """
        [{type:CREDS,uid:5,euid:6,gid:9,egid:9}, {type:PIDS}, {type:AUXGROUPS,hex:'3200000000000000'},
         {type:TID_COMM,str:worker}, {type:PID_COMM,str:app}, {type:EXE,str:'/bin/app'},
         {type:CMDLINE,str:'app\\u0000-v'}, {type:CGROUP,str:'/apps'},
         {type:CAPS,hex:'280000000100000000000000000000000100000004000000000000000800000000000000'},
         {type:SECLABEL,str:App}, {type:AUDIT,hex:'0300000005000000'},
         {type:CONN_DESCRIPTION,str:mine}, {type:TIMESTAMP}]
        """));
  }

  @Test
  void eachReceiverOfABroadcastGetsTheMetadataThatItAskedFor() {
    mount.hello("c", "attach_recv:[SECLABEL]");
    mount.ok("b", "MATCH_ADD", EVERYTHING);
    mount.ok("c", "MATCH_ADD", EVERYTHING);
    mount.ok("a", "SEND", signal(-1, 1, 0));
    assertThat(nextItems("b", "").getAsJsonArray()).hasSize(1);
    assertThat(nextItems("c", "").getAsJsonArray())
        .hasSize(2)
        .endsWith(json("{type:SECLABEL,str:_}"));
  }

  @Test
  void theDefaultIdentityIsThisProcess() throws IOException {
    Identity own = Identity.own();
    ProcessHandle self = ProcessHandle.current();
    assertThat(own.pid()).isEqualTo(self.pid());
    assertThat(own.details().parentPid()).isEqualTo(self.parent().orElseThrow().pid());
    assertThat(own.details().executable()).isEqualTo(self.info().command().orElseThrow());
    assertThat(own.details().arguments().get(0)).endsWith("java");
    assertThat(own.user().effective())
        .isEqualTo(
            Integer.toUnsignedLong(
                (Integer) Files.getAttribute(Path.of("/proc/self"), "unix:uid")));
    assertThat(own.capabilities().last()).isBetween(32, 63);
    assertThat(Identity.ofProcess(self.pid())).isEqualTo(own);
  }

  @Test
  void strangersNeedPolicyButForReplies() {
    long u = mount.hello("u", "uid:1000");
    assertThat(mount.attempt("u", "SEND", message(a, 1, ""))).isEqualTo("EPERM");
    mount.ok("a", "SEND", call(u, 1, 60_000, ""));
    mount.ok("u", "SEND", reply(a, 1, ""));

    mount.hello("p", "flags:[POLICY_HOLDER]," + rule("x.Y", "USER", "TALK", 1000));
    mount.ok("a", "NAME_ACQUIRE", name("x.Y", ""));
    mount.ok("u", "SEND", message(a, 1, ""));
    assertThat(mount.attempt("u", "NAME_ACQUIRE", name("x.Y", "QUEUE"))).isEqualTo("EPERM");
    mount.run("p", "close", "");
    assertThat(mount.attempt("u", "SEND", message(a, 1, ""))).isEqualTo("EPERM");
    assertThat(mount.attempt("w", "HELLO", "uid:1000,flags:[MONITOR]")).isEqualTo("EPERM");
  }

  @Test
  void aWildcardReachesOneLevelAndYieldsToAnExactName() {
    mount.hello("p", "flags:[POLICY_HOLDER]," + rule("x.*", "GROUP", "OWN", 50));
    mount.hello("q", "flags:[POLICY_HOLDER]," + rule("x.Kept", "WORLD", "SEE", 0));
    mount.open("s", SOMEONE);
    mount.hello("s", "");
    mount.ok("s", "NAME_ACQUIRE", name("x.Y", ""));
    assertThat(mount.attempt("s", "NAME_ACQUIRE", name("x.Y.Z", ""))).isEqualTo("EPERM");
    assertThat(mount.attempt("s", "NAME_ACQUIRE", name("x.Kept", ""))).isEqualTo("EPERM");

    assertThat(mount.attempt("p", "UPDATE", rule("x.Kept", "WORLD", "OWN", 0))).isEqualTo("EEXIST");
    mount.ok("s", "NAME_ACQUIRE", name("x.Still", ""));
  }

  @Test
  void aCustomEndpointHidesWhatItsPolicyDoesNotShow() {
    mount.ok("ep", "ENDPOINT_MAKE", "items:[{type:MAKE_NAME,str:'0-narrow'}]");
    mount.ok("ep", "ENDPOINT_UPDATE", rule("x.Seen", "WORLD", "SEE", 0));
    mount.hello("e", "open:'0-test/0-narrow'");
    mount.ok("e", "MATCH_ADD", EVERYTHING);
    mount.ok("a", "NAME_ACQUIRE", name("x.Seen", ""));
    mount.ok("b", "NAME_ACQUIRE", name("x.Hidden", ""));
    assertThat(mount.unread("e")).containsExactly("NAME_ADD");
    assertThat(mount.ok("e", "LIST", "flags:[NAMES]").toString())
        .contains("x.Seen")
        .doesNotContain("x.Hidden");
    assertThat(mount.ok("e", "LIST", "flags:[UNIQUE,NAMES]").toString())
        .contains("\"id\":" + a)
        .doesNotContain("\"id\":" + b);
    assertThat(mount.attempt("e", "CONN_INFO", "id:" + b)).isEqualTo("ENXIO");
    assertThat(mount.attempt("e", "SEND", message(a, 1, ""))).isEqualTo("EPERM");
  }

  @Test
  void aBusOpensToThoseWhomItsFlagsAdmit() {
    mount.make("k", "0-group", "ACCESS_GROUP");
    mount.domain.open("0-group/bus", Identity.ofUser(1000, 0)).close();
    assertThatThrownBy(() -> mount.domain.open("0-group/bus", Identity.ofUser(1000, 1000)))
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(13))
        .hasMessageContaining("user 1000");
  }

  @Test
  void limitsOfBusesAndConnectionsAreFreedOnClose() {
    try (Mount small = new Mount(new DomainLimits(9, 9, 9, 0, 9, 9, 9, 1, 1))) {
      small.hello("a", "");
      assertThat(small.attempt("b", "HELLO", "")).isEqualTo("EMFILE");
      small.run("a", "close", "");
      small.hello("b", "");
      assertThatThrownBy(() -> small.make("k", "0-more", "")).hasMessageContaining("EMFILE");
      small.run("owner", "close", "");
      small.make("k", "0-more", "");
    }
  }
}
