package org.sdbus4j.gvariant;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;

/**
 * Results recorded from GLib 2.74.6: the full sets where they lie beside the project, and otherwise
 * the samples in the test resources.
 */
final class Vectors {
  private Vectors() {}

  /** One line of a set. It prints as that line, to describe a failure. */
  record Case(JsonObject json) {
    boolean has(String key) {
      return json.has(key);
    }

    String string(String key) {
      return json.get(key).getAsString();
    }

    boolean flag(String key) {
      return json.get(key).getAsBoolean();
    }

    byte[] bytes(String key) {
      return HexFormat.of().parseHex(string(key));
    }

    Type type() {
      return Type.of(string("type"));
    }

    /** The value in the little-endian bytes. */
    Variant value() {
      return Variant.fromBytes(type(), bytes("le"));
    }

    @Override
    public String toString() {
      return json.toString();
    }
  }

  /** Valid values: {@code type}, {@code text}, and the bytes {@code le} and {@code be}. */
  static List<Case> values() {
    return load("values.jsonl");
  }

  /**
   * Changed bytes {@code le} of a {@code type}: {@code normal}, {@code text}, {@code normal_le}.
   */
  static List<Case> damaged() {
    return load("damaged.jsonl");
  }

  /**
   * An {@code input} to parse: {@code type}, {@code text} and {@code le}, or else {@code error}.
   */
  static List<Case> text() {
    return load("text.jsonl");
  }

  private static List<Case> load(String name) {
    Path full =
        Path.of(System.getProperty("sdbus4j.test.root", "."), "../shared/vectors/gvariant", name);
    try (InputStream in =
        Files.exists(full)
            ? Files.newInputStream(full)
            : Vectors.class.getResourceAsStream("/vectors/" + name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .map(line -> new Case(JsonParser.parseString(line).getAsJsonObject()))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
