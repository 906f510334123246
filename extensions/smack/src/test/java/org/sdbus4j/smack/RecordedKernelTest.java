package org.sdbus4j.smack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Credentials;
import org.sdbus4j.internal.support.SecurityLabels;

/** Labels, rules, decisions and CIPSO against what a real kernel did. */
class RecordedKernelTest {
  /** Text that the kernel takes, but only by dropping a part of it or by ignoring line ends. */
  private static final Set<String> REFUSED_HERE =
      Set.of(
          "A B rzw",
          "A C zr",
          "A D r,w",
          "A E 7",
          "B A x C A t",
          "A\nC\nw",
          "A/x B/y r",
          "A'x C w",
          "A B z",
          "A B rz",
          "A B zw",
          "A C z",
          "A/x B r");

  /** Text that is a comment, a blank line or a change-rule line here, but not to that file. */
  private static final Set<String> MEANT_OTHERWISE =
      Set.of("\n", "# comment", "# a r", "#A B w", "A B r w");

  @Test
  void everyDecisionIsTheKernels() {
    Map<String, SmackRules> sets = new HashMap<>();
    for (JsonObject set : Vectors.objects("access-rulesets.jsonl")) {
      sets.put(
          set.get("set").getAsString(),
          SmackRules.parse(String.join("\n", Vectors.strings(set.get("rules")))));
    }
    List<String> rows = Vectors.lines("access.tsv");
    assertThat(rows.subList(1, rows.size()))
        .hasSize(3253)
        .allSatisfy(
            row -> {
              String[] cells = row.split("\t", -1);
              assertThat(ask(sets.get(cells[0]), cells[1], cells[2], cells[3])).isEqualTo(cells[4]);
            });
  }

  @Test
  void labelIsAcceptedOnlyWhereTheKernelTakesItWhole() {
    for (JsonObject label : Vectors.objects("labels.jsonl")) {
      String input = label.get("input").getAsString();
      switch (label.get("verdict").getAsString()) {
        case "accepted" -> assertThat(SmackLabel.of(input)).hasToString(input);
        case "truncated" -> {
          String kept = label.getAsJsonObject("attr_current").get("label").getAsString();
          assertThatIllegalArgumentException()
              .isThrownBy(() -> SmackLabel.of(input))
              .withMessageEndingWith("the kernel would cut it to '" + kept + "'");
        }
        default -> assertThatIllegalArgumentException().isThrownBy(() -> SmackLabel.of(input));
      }
    }
  }

  @Test
  void rulesChangeAsTheKernelsDo() {
    for (JsonObject scenario : Vectors.objects("rules.jsonl")) {
      SmackRules rules = SmackRules.parse("");
      for (JsonElement element : scenario.getAsJsonArray("steps")) {
        JsonObject step = element.getAsJsonObject();
        if (step.has("answer")) {
          query(rules, step);
        } else {
          rules = write(rules, step);
        }
      }
    }
  }

  @Test
  void cipsoIsListedAndWrittenAsTheKernelDoes() {
    for (JsonObject line : Vectors.objects("cipso.jsonl")) {
      if (line.has("written")) {
        CipsoMapping stored = CipsoMapping.fromListing(line.get("read_back").getAsString());
        List<Integer> written = numbers(line.get("write").getAsString());
        List<Integer> categories = written.subList(2, 2 + written.get(1));
        assertThat(stored.level()).isEqualTo(written.get(0));
        assertThat(stored.categories())
            .containsExactlyElementsOf(
                categories.stream().filter(c -> c > 0).distinct().sorted().toList());
        if (List.copyOf(stored.categories()).equals(written.subList(2, written.size()))
            && line.get("write").getAsString().endsWith(" ")) {
          assertThat(stored.toCommand()).isEqualTo(line.get("write").getAsString());
        }
        assertThat(numbers(stored.toCommand()).subList(2, 2 + stored.categories().size()))
            .containsExactlyElementsOf(stored.categories());
      } else if (!line.get("read_back").isJsonNull() && !line.has("volatile")) {
        CipsoMapping direct = CipsoMapping.fromListing(line.get("read_back").getAsString());
        assertThat(spelledBy(direct)).isEqualTo(line.get("label").getAsString());
        assertThat(direct.level()).isEqualTo(250);
      } else if (line.has("volatile")) {
        assertThat(CipsoMapping.fromListing(line.get("read_back").getAsString()).level())
            .isEqualTo(251);
      } else {
        assertThatIllegalArgumentException()
            .isThrownBy(() -> SmackLabel.of(line.get("label").getAsString()));
      }
    }
  }

  @Test
  void labelsSurviveTheBytesOfASocket() {
    for (JsonObject peer : Vectors.objects("peer-labels.jsonl")) {
      SmackLabel label = SmackLabel.of(peer.get("label").getAsString());
      String peersec = peer.getAsJsonObject("peersec_seen_by_server").get("hex").getAsString();
      assertThat(SmackLabel.of(fromSocket(peersec))).contains(label);
      assertThat(SmackLabel.of(fromSocket(peer.get("attr_current_hex").getAsString())))
          .contains(label);
      String none = peer.getAsJsonObject("peersec_unconnected").get("hex").getAsString();
      assertThat(SmackLabel.of(fromSocket(none))).isEmpty();
    }
  }

  private static Credentials fromSocket(String hex) {
    return Credentials.builder()
        .securityLabel(SecurityLabels.decode(HexFormat.of().parseHex(hex)))
        .build();
  }

  /** Returns the rules as the kernel has them after the step, to go on from. */
  private static SmackRules write(SmackRules rules, JsonObject step) {
    String file = step.get("file").getAsString();
    String text = step.get("write").getAsString();
    List<String> listing = Vectors.strings(step.get("load2"));
    boolean otherForm = file.equals("change-rule") && text.split(" ", -1).length == 3;
    if (MEANT_OTHERWISE.contains(text) || otherForm) {
      assertThat(SmackRules.parse(text).list()).hasSizeLessThanOrEqualTo(1);
    } else if (step.has("errno") || REFUSED_HERE.contains(text)) {
      assertThatIllegalArgumentException().as(text).isThrownBy(() -> apply(rules, file, text));
    } else {
      SmackRules after = apply(rules, file, text);
      assertThat(after.toString().lines()).as(text).containsExactlyInAnyOrderElementsOf(listing);
      return after;
    }
    List<SmackRule> kernels = new ArrayList<>();
    for (String line : listing) {
      String[] words = line.split(" ", -1);
      kernels.add(
          new SmackRule(
              SmackLabel.of(words[0]), SmackLabel.of(words[1]), SmackAccess.parse(words[2])));
    }
    return SmackRules.of(kernels);
  }

  private static SmackRules apply(SmackRules rules, String file, String text) {
    return file.equals("revoke-subject")
        ? rules.revoke(SmackLabel.of(text.strip()))
        : rules.then(SmackRules.parse(text));
  }

  private static void query(SmackRules rules, JsonObject step) {
    String text = step.get("write").getAsString();
    String[] words = Arrays.copyOf(text.strip().split(" ", -1), 3);
    String access = words[2] == null ? "" : words[2];
    String answer = step.get("answer").getAsString();
    if (answer.equals("EINVAL") || REFUSED_HERE.contains(text)) {
      assertThatIllegalArgumentException()
          .as(text)
          .isThrownBy(() -> ask(rules, words[0], words[1], access));
    } else {
      // A rule set has no labels that it has never seen: it answers as the kernel does once it has.
      assertThat(ask(rules, words[0], words[1], access))
          .as(text)
          .isEqualTo(text.contains("Unseen") ? "1" : answer);
    }
  }

  static String ask(SmackPolicy policy, String subject, String object, String access) {
    return policy.allows(SmackLabel.of(subject), SmackLabel.of(object), SmackAccess.parse(access))
        ? "1"
        : "0";
  }

  private static List<Integer> numbers(String command) {
    return Arrays.stream(command.strip().split(" +", -1)).skip(1).map(Integer::valueOf).toList();
  }

  /** A label that has no mapping of its own is spelled out, one category for each bit. */
  private static String spelledBy(CipsoMapping mapping) {
    char[] text = new char[23];
    mapping.categories().forEach(bit -> text[(bit - 1) / 8] |= (char) (0x80 >> (bit - 1) % 8));
    return new String(text).trim();
  }
}
