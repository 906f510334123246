package org.sdbus4j.tools.generate;

import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.sdbus4j.tools.generate.GeneratorException.Option;

/** {@code Member} or {@code interface.Member}, in which {@code *} stands for any text. */
final class MemberPattern {
  private final String text;
  private final Pattern pattern;

  MemberPattern(String text, Option option) {
    if (!text.matches("[A-Za-z0-9_.*-]+")) {
      throw new GeneratorException(
          option,
          "'" + text + "' is not one pattern such as Print, Get* or org.example.Printer1.*");
    }
    this.text = text;
    pattern =
        Pattern.compile(
            Arrays.stream(text.split("\\*+", -1))
                .map(Pattern::quote)
                .collect(Collectors.joining(".*")));
  }

  boolean matches(String owner, String member) {
    return pattern.matcher(text.contains(".") ? owner + "." + member : member).matches();
  }

  @Override
  public String toString() {
    return text;
  }
}
