package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.testkit.CProgram;
import org.sdbus4j.testkit.Command;

/** Ids in object paths, against the real libsystemd. */
class SystemdPathsTest {
  private static final List<String> PREFIXES = List.of("/", "/a", "/a/a");
  private static final List<String> TEMPLATES = List.of("/%/%", "/a/%/%", "/a%/%a", "/a%a/_%");

  private final Random random = new Random(1);
  private final List<List<String>> questions = new ArrayList<>();
  private final List<String> answers = new ArrayList<>();

  @Test
  void idsAreEncodedAsLibsystemdDoes() {
    List<String> ids = new ArrayList<>(List.of("", "_", "1", "11", "ssh.service", "ü", "😀"));
    for (char c = 1; c < 128; c++) {
      ids.add("" + c + c);
    }
    for (int i = 0; i < 200; i++) {
      ids.add(some(6, "a", "Z", "0", "9", "_", "/", "%", " ", "é", "한", "😀"));
    }
    for (String id : ids) {
      for (String prefix : PREFIXES) {
        expect(ObjectPath.encode(prefix, id).toString(), "encode", prefix, hex(id), "-");
      }
      String template = TEMPLATES.get(random.nextInt(TEMPLATES.size()));
      String other = ids.get(random.nextInt(ids.size()));
      String path = ObjectPath.encodeMany(template, id, other).toString();
      expect(path, "encode-many", template, hex(id), hex(other));
    }
    assertLibsystemdAgrees();
  }

  @Test
  void pathsAreDecodedAsLibsystemdDoesBadEscapesToo() {
    List<String> paths =
        new ArrayList<>(List.of("/", "/a", "/aa", "/a/_", "/a/_/_", "/a/_2", "/a/x_", "/aa/_"));
    for (int i = 0; i < 600; i++) {
      String path =
          "/" + some(7, "a/", "a/", "a", "/", "_", "_x", "_2x", "_2e", "_2F", "_c3_bc", "x1");
      // These pieces can join to "_aa", which is no UTF-8 and so has no counterpart in a String.
      if (ObjectPath.isValid(path) && !path.contains("_aa")) {
        paths.add(path);
      }
    }
    for (String path : paths) {
      for (String prefix : PREFIXES) {
        expect(
            shown(ObjectPath.of(path).decode(prefix).map(List::of)), "decode", prefix, path, "-");
      }
      for (String template : TEMPLATES) {
        expect(shown(ObjectPath.of(path).decodeMany(template)), "decode-many", template, path, "-");
      }
    }
    assertLibsystemdAgrees();
  }

  private void expect(String answer, String... question) {
    questions.add(List.of(question));
    answers.add(answer);
  }

  private void assertLibsystemdAgrees() {
    Command library = Command.of(CProgram.compiled("path-ids").toString());
    questions.forEach(question -> library.arguments(question.toArray(String[]::new)));
    List<String> theirs = library.output().lines().toList();
    assertThat(theirs).hasSameSizeAs(answers);
    for (int i = 0; i < theirs.size(); i++) {
      assertThat(answers.get(i)).as("%s", questions.get(i)).isEqualTo(theirs.get(i));
    }
  }

  private String some(int most, String... pieces) {
    return random
        .ints(random.nextInt(most + 1), 0, pieces.length)
        .mapToObj(i -> pieces[i])
        .collect(joining());
  }

  private static String shown(Optional<List<String>> ids) {
    return ids.map(all -> all.stream().map(id -> "<" + hex(id) + ">").collect(joining()))
        .orElse("no match");
  }

  private static String hex(String id) {
    return HexFormat.of().formatHex(id.getBytes(UTF_8));
  }
}
