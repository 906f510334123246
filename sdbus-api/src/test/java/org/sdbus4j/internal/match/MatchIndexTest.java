package org.sdbus4j.internal.match;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.BusMessage;

/** The index against a plain scan that follows the specification's wording. */
class MatchIndexTest {
  private static final List<String> PATHS = List.of("/", "/a", "/a/b", "/ab", "/a/b/c");
  private static final List<String> TEXTS =
      List.of("", "/", "/a", "/a/", "/a/b", "/a/b/", "/ab", "a", "a.b", "a.bc", "a.b.c", ".a");

  private final Random random = new Random(11);

  @Test
  void findsExactlyTheRulesThatAScanFinds() {
    MatchIndex<Integer> index = new MatchIndex<>();
    List<MatchRule> rules = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      rules.add(randomRule());
      index.add(rules.get(i), i);
    }
    for (int i = 400; i < 600; i++) {
      index.remove(rules.get(i), i);
    }
    for (int round = 0; round < 400; round++) {
      Message message = randomSignal();
      List<Integer> expected = new ArrayList<>();
      for (int i = 0; i < 400; i++) {
        if (rules.get(i).keys().entrySet().stream().allMatch(key -> holds(key, message))) {
          expected.add(i);
        }
      }
      List<Integer> found = new ArrayList<>();
      index.collect(new MatchSubject((BusMessage) message, new NameOwners(), null), found);
      found.sort(null);
      assertThat(found).as("%s %s", message, message.body()).isNotEmpty().isEqualTo(expected);
    }
  }

  private MatchRule randomRule() {
    MatchRule rule = MatchRule.all();
    rule = random.nextBoolean() ? rule : rule.withMember(pick(List.of("A", "B")));
    rule =
        switch (random.nextInt(3)) {
          case 0 -> rule.withPath(pick(PATHS));
          case 1 -> rule.withPathNamespace(pick(PATHS));
          default -> rule;
        };
    return switch (random.nextInt(4)) {
      case 0 -> rule.withArg(random.nextInt(3), pick(TEXTS));
      case 1 -> rule.withArgPath(random.nextInt(3), pick(TEXTS));
      case 2 -> rule.withArg0Namespace(pick(List.of("a", "a.b", "a.b.c")));
      default -> rule;
    };
  }

  private Message randomSignal() {
    Message.Builder signal = Message.signal(pick(PATHS), "a.I", pick(List.of("A", "B")));
    return switch (random.nextInt(3)) {
      case 0 -> signal.arguments("ss", pick(TEXTS), pick(TEXTS)).build();
      case 1 -> signal.arguments("ois", pick(PATHS), 1, pick(TEXTS)).build();
      default -> signal.build();
    };
  }

  private static boolean holds(Map.Entry<String, String> key, Message message) {
    String want = key.getValue();
    return switch (key.getKey()) {
      case "member" -> want.equals(message.member());
      case "path" -> want.equals(message.path());
      case "path_namespace" -> want.equals("/") || (message.path() + "/").startsWith(want + "/");
      default -> argumentHolds(key.getKey(), want, message.body());
    };
  }

  private static boolean argumentHolds(String key, String want, Variant body) {
    int index = key.charAt(3) - '0';
    if (index >= body.size()
        || (key.endsWith("path") ? "so" : "s").indexOf(body.get(index).type().code()) < 0) {
      return false;
    }
    String quoted = body.get(index).toPlainString();
    String have = quoted.substring(1, quoted.length() - 1);
    if (key.endsWith("namespace")) {
      return (have + ".").startsWith(want + ".");
    }
    return have.equals(want)
        || (key.endsWith("path")
            && ((want.endsWith("/") && have.startsWith(want))
                || (have.endsWith("/") && want.startsWith(have))));
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
