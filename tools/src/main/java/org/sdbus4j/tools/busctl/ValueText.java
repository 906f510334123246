package org.sdbus4j.tools.busctl;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;

/** Values in busctl's two plain forms: terse, which is much like its input, and verbose. */
final class ValueText {
  private static final String BASIC_CODES = "ybnqiuxtdsogh";
  private static final List<String> BASIC_NAMES =
      List.of(
          "BYTE",
          "BOOLEAN",
          "INT16",
          "UINT16",
          "INT32",
          "UINT32",
          "INT64",
          "UINT64",
          "DOUBLE",
          "STRING",
          "OBJECT_PATH",
          "SIGNATURE",
          "UNIX_FD");
  private static final String INDENT = " ".repeat(8);

  private ValueText() {}

  /** The reader's remaining values on one line of ASCII. */
  static String terse(ValueReader reader) {
    List<String> words = new ArrayList<>();
    collect(reader, words);
    return String.join(" ", words);
  }

  /** A message's arguments, one a line, inside {@code MESSAGE "…" { }} and before a blank line. */
  static String verbose(Message message, String margin) {
    StringBuilder text = new StringBuilder(margin + "MESSAGE \"" + message.signature() + "\" {\n");
    verbose(message.reader(), margin + INDENT, text);
    return text.append(margin).append("};\n\n").toString();
  }

  /** Appends the reader's remaining values, one a line. */
  static void verbose(ValueReader reader, String margin, StringBuilder text) {
    while (reader.hasNext()) {
      Type type = reader.nextType();
      text.append(margin);
      if (type.isBasic()) {
        String quote = isText(type) ? "\"" : "";
        text.append(BASIC_NAMES.get(BASIC_CODES.indexOf(type.code()))).append(' ');
        text.append(quote).append(basic(reader)).append(quote).append(";\n");
        continue;
      }
      text.append(
          switch (type.code()) {
            case 'a' -> "ARRAY";
            case 'v' -> "VARIANT";
            case '{' -> "DICT_ENTRY";
            default -> "STRUCT";
          });
      text.append(" \"").append(enter(reader)).append("\" {\n");
      verbose(reader, margin + INDENT, text);
      reader.exitContainer();
      text.append(margin).append("};\n");
    }
  }

  /** Steps into the next container, and returns the signature of its contents. */
  static String enter(ValueReader reader) {
    Type type = reader.nextType();
    switch (type.code()) {
      case 'v' -> {
        return reader.enterVariant().toString();
      }
      case 'a' -> {
        reader.enterArray();
        return type.element().toString();
      }
      case '{' -> {
        reader.enterEntry();
        return type.members().get(0).toString() + type.members().get(1);
      }
      default -> {
        reader.enterTuple();
        return type.signature();
      }
    }
  }

  static boolean isText(Type type) {
    return "sog".indexOf(type.code()) >= 0;
  }

  /** The next value, which is basic, without quotes or escapes. */
  static String basic(ValueReader reader) {
    return switch (reader.nextType().code()) {
      case 'y' -> Integer.toString(Byte.toUnsignedInt(reader.readByte()));
      case 'b' -> Boolean.toString(reader.readBoolean());
      case 'n' -> Short.toString(reader.readShort());
      case 'q' -> Integer.toString(reader.readUnsignedShort());
      case 'i' -> Integer.toString(reader.readInt());
      case 'u' -> Long.toString(reader.readUnsignedInt());
      case 'x' -> Long.toString(reader.readLong());
      case 't' -> Long.toUnsignedString(reader.readUnsignedLong());
      case 'd' -> CNumbers.general(reader.readDouble());
      case 'h' -> Integer.toString(reader.readHandle());
      case 'o' -> reader.readObjectPath().toString();
      case 'g' -> reader.readSignature().toString();
      default -> reader.readString();
    };
  }

  /** Adds the words for the reader's remaining values, and returns how many values there were. */
  private static int collect(ValueReader reader, List<String> words) {
    int count = 0;
    for (; reader.hasNext(); count++) {
      Type type = reader.nextType();
      if (type.isBasic()) {
        words.add(isText(type) ? quoted(basic(reader)) : basic(reader));
        continue;
      }
      String contents = enter(reader);
      int start = words.size();
      if (type.code() == 'v' || type.code() == 'a') {
        words.add(contents);
      }
      int children = collect(reader, words);
      if (type.code() == 'a') {
        words.set(start, Integer.toString(children));
      }
      reader.exitContainer();
    }
    return count;
  }

  private static String quoted(String value) {
    StringBuilder text = new StringBuilder("\"");
    for (byte b : value.getBytes(UTF_8)) {
      int named = "\007\b\f\n\r\t\013\\\"'".indexOf(b & 0xff);
      if (named >= 0) {
        text.append('\\').append("abfnrtv\\\"'".charAt(named));
      } else if (b < ' ' || b == 0x7f) {
        text.append('\\').append((b >> 6) & 3).append((b >> 3) & 7).append(b & 7);
      } else {
        text.append((char) b);
      }
    }
    return text.append('"').toString();
  }
}
