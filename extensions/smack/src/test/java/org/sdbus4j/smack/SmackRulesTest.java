package org.sdbus4j.smack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmackRulesTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "App, Log, a, 1",
    "App, Log, l, 1",
    "App, Log, r, 0",
    "App, Log, -, 1",
    "Log, App, -, 0",
    "App, App, rwx, 1",
    "App, _, rx, 1",
    "App, _, l, 1",
    "App, _, rl, 0",
    "App, _, w, 0",
    "^, Log, r, 1",
    "^, Log, w, 0",
    "App, *, w, 1",
    "*, *, r, 0",
    "*, @, r, 0",
    "@, Log, w, 1",
    "?, Log, r, 0"
  })
  void builtInRulesComeBeforeLoadedOnes(
      String subject, String object, String access, String answer) {
    SmackRules rules = SmackRules.parse("App Log wa\n* @ r");
    assertThat(RecordedKernelTest.ask(rules, subject, object, access)).isEqualTo(answer);
  }

  @Test
  void textMayComeAsEditorsSaveIt() {
    String text = "\ufeff# policy\r\n\r\n  App\tLog  R-X  # why\r\nApp #1 w\rApp Log w r\n";
    assertThat(SmackRules.parse(text)).hasToString("App #1 w\nApp Log wx\n");
  }

  @Test
  void laterRulesChangeAndRevokeEarlierOnes() {
    SmackRules base = SmackRules.parse("A B rw\nC B r");
    assertThat(base.then(SmackRules.parse("A B x r"))).hasToString("A B wx\nC B r\n");
    SmackRules fresh =
        SmackRules.parse("").revoke(SmackLabel.of("A")).then(SmackRules.parse("A B x -"));
    assertThat(base.then(fresh)).hasToString("A B x\nC B r\n");
    assertThat(base).hasToString("A B rw\nC B r\n");
  }

  @Test
  void folderIsReadInTheOrderOfItsNames() throws IOException {
    Files.writeString(folder.resolve("20-app"), "\ufeffA B - w\r\n", UTF_16LE);
    Files.writeString(folder.resolve("10-base"), "# café\nA B rw\n", ISO_8859_1);
    Files.writeString(folder.resolve(".hidden"), "not rules");
    Files.writeString(folder.resolve("20-app~"), "A B rwx");
    Files.createDirectory(folder.resolve("old"));
    assertThat(SmackRules.read(folder)).hasToString("A B r\n");
  }

  @ParameterizedTest
  @CsvSource({
    "A B, found 2 word",
    "A B r w x, found 5 word",
    "A/x B r, would cut it to 'A'",
    "A B rz, is none of rwxatlb"
  })
  void errorNamesTheFileAndLine(String line, String cause) throws IOException {
    Path file = Files.writeString(folder.resolve("rules"), "# first\nA B r\n" + line);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> SmackRules.read(folder))
        .withMessageStartingWith(file + ":3: ")
        .withMessageContaining(cause);
  }

  @Test
  void labelHasAtMost255Characters() {
    assertThat(SmackLabel.of("n".repeat(255)).toString()).hasSize(255);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> SmackLabel.of("n".repeat(256)))
        .withMessageContaining("256");
  }

  @Test
  void cipsoNumbersOutOfRangeAreRefused() {
    SmackLabel label = SmackLabel.of("A");
    assertThat(new CipsoMapping(label, 255, Set.of(184, 1)).toCommand())
        .isEqualTo("A 255 2   1   184 ");
    assertThatIllegalArgumentException().isThrownBy(() -> new CipsoMapping(label, 256, Set.of()));
    assertThatIllegalArgumentException().isThrownBy(() -> new CipsoMapping(label, -1, Set.of()));
    assertThatIllegalArgumentException().isThrownBy(() -> new CipsoMapping(label, 1, Set.of(185)));
    assertThatIllegalArgumentException().isThrownBy(() -> new CipsoMapping(label, 1, Set.of(0)));
  }

  @Test
  void missingSmackfsIsNamedWithTheFix() {
    assertThatIOException()
        .isThrownBy(() -> Smackfs.open(folder))
        .withMessageContaining("mount -t smackfs");
  }
}
