package org.sdbus4j.kdbus.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.sdbus4j.MatchRule;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.RuleSet;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

class RulesTest {
  private static final Packet SIGNAL =
      new Packet(
          new Header(MessageType.SIGNAL, 1, null, "/a/b", "org.example.I", "M", null, ":1.2"),
          1,
          0,
          Body.of(Variant.parse("('org.example.X', @o '/x/y', 3)")),
          0,
          null);

  @Test
  void rulesMatchExactly() {
    assertThat(
            List.of(
                "",
                "type='signal',member='M'",
                "sender=':1.2'",
                "sender='org.example.A'",
                "path_namespace='/'",
                "path_namespace='/a'",
                "path='/a/b'",
                "arg0namespace='org.example'",
                "arg0='org.example.X'",
                "arg1path='/x/'"))
        .allMatch(RulesTest::matches);
    assertThat(
            List.of(
                "type='error'",
                "sender='org.example.B'",
                "destination=':1.3'",
                "path_namespace='/a/b/c'",
                "path='/a'",
                "arg0namespace='org.exam'",
                "arg1='/x/y'",
                "arg1path='/x'",
                "arg2='3'",
                "arg10='a'"))
        .noneMatch(RulesTest::matches);
  }

  @Test
  void onlyRulesThatCouldMatchOwnerChangesAskForNotifications() {
    assertThat(kinds("member='Tick'")).containsExactly(ItemType.BLOOM_MASK);
    assertThat(kinds("type='method_call'")).isEmpty();
    assertThat(kinds("sender='org.freedesktop.DBus',arg0=':1.5'"))
        .containsExactly(ItemType.ID_ADD, ItemType.ID_REMOVE);
    assertThat(kinds("sender='org.freedesktop.DBus',arg0='a.b'"))
        .containsExactly(ItemType.NAME_ADD, ItemType.NAME_CHANGE, ItemType.NAME_REMOVE);
    assertThat(kinds("path_namespace='/org'")).hasSize(KernelMatch.KINDS);
  }

  @Test
  void uniqueNamesThatKdbusNeverGivesBelongToNobody() {
    assertThat(Ids.of(":1.42")).isEqualTo(42);
    assertThat(List.of(":1.0", ":1.042", ":1.-1", ":2.4", ":1.4.5", ":1.18446744073709551615"))
        .allMatch(name -> Ids.of(name) == Ids.NOBODY);
  }

  private static boolean matches(String rule) {
    RuleSet rules = new RuleSet();
    rules.add(MatchRule.parse(rule));
    return rules.matches(SIGNAL, List.of("org.example.A"));
  }

  private static List<Integer> kinds(String rule) {
    return KernelMatch.of(MatchRule.parse(rule), Nodes.USUAL_BLOOM).stream()
        .map(KernelMatch::kind)
        .toList();
  }
}
