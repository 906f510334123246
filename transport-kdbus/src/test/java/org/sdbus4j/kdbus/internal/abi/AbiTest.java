package org.sdbus4j.kdbus.internal.abi;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.sdbus4j.kdbus.Vectors;

class AbiTest {
  @Test
  void numbersEqualTheCompilers() throws Exception {
    JsonObject abi = JsonParser.parseString(Vectors.text("abi.json")).getAsJsonObject();
    Map<String, Long> expected = new HashMap<>();
    List<JsonElement> groups = new ArrayList<>(abi.getAsJsonObject("constants").asMap().values());
    groups.add(abi.get("ioctls"));
    for (JsonElement group : groups) {
      group
          .getAsJsonObject()
          .asMap()
          .forEach(
              (name, hex) ->
                  expected.put(
                      name.replaceFirst("^_", ""),
                      Long.parseUnsignedLong(hex.getAsString().substring(2), 16)));
    }
    abi.getAsJsonObject("limits").asMap().forEach((name, n) -> expected.put(name, n.getAsLong()));
    expected.keySet().removeIf(name -> name.matches(".*_(BASE|NULL|MAGIC)"));

    Map<String, Long> actual = new HashMap<>(constants(Ioctl.class, "KDBUS_CMD_"));
    actual.putAll(constants(ItemType.class, "KDBUS_ITEM_"));
    actual.putAll(constants(Kdbus.class, "KDBUS_"));
    actual.putAll(constants(Limits.class, "KDBUS_"));
    assertThat(actual).isEqualTo(expected);
  }

  @Test
  void layoutsEqualTheCompilers() throws Exception {
    JsonObject structs =
        JsonParser.parseString(Vectors.text("abi.json"))
            .getAsJsonObject()
            .getAsJsonObject("structs");
    JsonObject item = structs.remove("kdbus_item").getAsJsonObject().getAsJsonObject("fields");
    assertThat(Vectors.number(item.getAsJsonObject("data"), "offset")).isEqualTo(ItemReader.HEADER);
    assertThat(Struct.class.getClasses()).hasSize(structs.size());
    for (Class<?> layout : Struct.class.getClasses()) {
      String name =
          "kdbus" + layout.getSimpleName().replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT);
      JsonObject struct = structs.getAsJsonObject(name);
      Map<String, Long> expected = new HashMap<>(Map.of("BYTES", Vectors.number(struct, "size")));
      struct
          .getAsJsonObject("fields")
          .asMap()
          .forEach(
              (field, facts) ->
                  expected.put(
                      field.toUpperCase(Locale.ROOT),
                      Vectors.number(facts.getAsJsonObject(), "offset")));
      expected.remove("__PAD");
      assertThat(constants(layout, "")).as(name).isEqualTo(expected);
    }
  }

  @Test
  void itemsArePaddedWithZerosAndReadBack() {
    byte[] dirty = new byte[96];
    Arrays.fill(dirty, (byte) -1);
    ByteBuffer buffer = ByteBuffer.wrap(dirty).order(LITTLE_ENDIAN);
    new ItemWriter(buffer, 0, Struct.Cmd.BYTES)
        .addString(ItemType.OWNED_NAME, "a.b", 5)
        .addLongs(ItemType.ID, 9);
    assertThat(buffer.getLong(0)).isEqualTo(80);
    assertThat(buffer.getLong(48)).isEqualTo(0x622e61);

    ItemReader item = ItemReader.of(buffer, 0, Struct.Cmd.ITEMS);
    assertThat(item.next()).isTrue();
    assertThat(item.getString(Struct.Name.NAME)).isEqualTo("a.b");
    assertThatThrownBy(() -> item.getLong(8)).isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(item.next()).isTrue();
    assertThat(item.type()).isEqualTo(ItemType.ID);
    assertThat(item.next()).isFalse();
    assertThat(item.isComplete()).isTrue();

    ItemReader overlong = ItemReader.of(buffer.putLong(24, 57), 0, Struct.Cmd.ITEMS);
    assertThat(overlong.next()).isFalse();
    assertThat(overlong.isComplete()).isFalse();
  }

  private static Map<String, Long> constants(Class<?> type, String prefix) throws Exception {
    Map<String, Long> values = new HashMap<>();
    for (Field field : type.getFields()) {
      long mask = field.getType() == int.class ? 0xffffffffL : -1;
      values.put(prefix + field.getName(), field.getLong(null) & mask);
    }
    return values;
  }
}
