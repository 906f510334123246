package org.sdbus4j.gvariant.internal.text;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;

/** The words that state a basic type, as in {@code uint32 7}. */
final class Keywords {
  private static final String CODES = "bynqiuxthdsog";
  private static final List<String> WORDS =
      List.of(
          "boolean",
          "byte",
          "int16",
          "uint16",
          "int32",
          "uint32",
          "int64",
          "uint64",
          "handle",
          "double",
          "string",
          "objectpath",
          "signature");

  private Keywords() {}

  static String of(char code) {
    return WORDS.get(CODES.indexOf(code));
  }

  static @Nullable Type typeOf(String word) {
    int index = WORDS.indexOf(word);
    return index < 0 ? null : Type.of(CODES.substring(index, index + 1));
  }
}
