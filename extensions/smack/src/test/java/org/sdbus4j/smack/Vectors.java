package org.sdbus4j.smack;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.List;
import org.sdbus4j.testkit.Shared;

/** A real kernel's recorded answers. */
final class Vectors {
  private Vectors() {}

  static List<String> lines(String file) {
    try {
      return Files.readAllLines(Shared.vectors("smack/" + file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<JsonObject> objects(String file) {
    return lines(file).stream()
        .map(Shared::unfold)
        .map(line -> JsonParser.parseString(line).getAsJsonObject())
        .toList();
  }

  static List<String> strings(JsonElement array) {
    return array.getAsJsonArray().asList().stream().map(JsonElement::getAsString).toList();
  }
}
