package org.sdbus4j.kdbus;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Header;
import org.sdbus4j.testkit.Shared;

/** The recordings of a real kernel and sd-bus. */
public final class Vectors {
  private Vectors() {}

  public static String text(String file) throws IOException {
    return Files.readString(Shared.vectors("kdbus/" + file));
  }

  public static List<JsonObject> lines(String file) throws IOException {
    return text(file).lines().map(line -> JsonParser.parseString(line).getAsJsonObject()).toList();
  }

  /** A string with its folded runs written out. */
  public static String string(JsonObject json, String key) {
    return Shared.unfold(json.get(key).getAsString());
  }

  public static @Nullable String optional(JsonObject json, String key) {
    return json.has(key) ? string(json, key) : null;
  }

  public static long number(JsonObject json, String key) {
    return json.has(key) ? json.get(key).getAsBigInteger().longValue() : 0;
  }

  public static byte[] bytes(JsonObject json, String key) {
    return HexFormat.of().parseHex(string(json, key));
  }

  public static Header header(JsonObject message) {
    return new Header(
        MessageType.valueOf(string(message, "type").toUpperCase(Locale.ROOT)),
        (int) number(message, "flags"),
        optional(message, "destination"),
        optional(message, "path"),
        optional(message, "interface"),
        optional(message, "member"),
        optional(message, "error_name"),
        optional(message, "sender"));
  }

  public static Variant body(JsonObject message) {
    return Variant.parse(Type.tuple(string(message, "signature")), string(message, "body"));
  }
}
