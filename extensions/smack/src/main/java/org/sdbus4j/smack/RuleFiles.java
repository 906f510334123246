package org.sdbus4j.smack;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads rule lines from text, a file or a folder. */
final class RuleFiles {
  private RuleFiles() {}

  static void load(Path source, Edits edits) throws IOException {
    if (!Files.isDirectory(source)) {
      parse(decode(Files.readAllBytes(source)), source + ":", edits);
      return;
    }
    List<Path> files;
    try (Stream<Path> listing = Files.list(source)) {
      files = listing.filter(RuleFiles::isRuleFile).sorted().toList();
    }
    for (Path file : files) {
      load(file, edits);
    }
  }

  /** An error gives {@code where} and then the line's number. */
  static void parse(String text, String where, Edits edits) {
    int number = 0;
    for (String line : text.lines().toList()) {
      number++;
      try {
        // Joining files with cat leaves their byte order marks at the starts of lines.
        apply(words(line.startsWith("\ufeff") ? line.substring(1) : line), edits);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(where + number + ": " + e.getMessage(), e);
      }
    }
  }

  /** The words up to a comment. An object may start with '#', so no comment starts there. */
  private static List<String> words(String line) {
    List<String> words = new ArrayList<>();
    for (String word : line.split("[ \t\f\u000b]+", -1)) {
      if (word.startsWith("#") && words.size() != 1) {
        break;
      }
      if (!word.isEmpty()) {
        words.add(word);
      }
    }
    return words;
  }

  private static void apply(List<String> words, Edits edits) {
    if (words.isEmpty()) {
      return;
    }
    if (words.size() != 3 && words.size() != 4) {
      throw new IllegalArgumentException(
          "expected 'subject object access' or 'subject object allow deny', found "
              + words.size()
              + " word(s): "
              + SmackLabel.quote(String.join(" ", words)));
    }
    SmackLabel subject = SmackLabel.of(words.get(0));
    SmackLabel object = SmackLabel.of(words.get(1));
    SmackAccess access = SmackAccess.parse(words.get(2));
    edits.change(
        subject,
        object,
        words.size() == 3
            ? Edits.Change.to(access)
            : Edits.Change.by(access, SmackAccess.parse(words.get(3))));
  }

  /** Labels are ASCII, so bytes that are no UTF-8 do no harm in a comment and fail elsewhere. */
  private static String decode(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
    return new String(bytes, mark == 0xfeff || mark == 0xfffe ? UTF_16 : UTF_8);
  }

  /** A dangling link stays in, to fail: skipping it could leave a rule in force that it lifts. */
  private static boolean isRuleFile(Path file) {
    String name = file.getFileName().toString();
    return !name.startsWith(".") && !name.endsWith("~") && !Files.isDirectory(file);
  }
}
