package org.sdbus4j.embedded.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomFilter;
import org.sdbus4j.kdbus.internal.abi.Struct.Info;
import org.sdbus4j.kdbus.internal.abi.Struct.Memfd;
import org.sdbus4j.kdbus.internal.abi.Struct.Msg;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyIdChange;
import org.sdbus4j.kdbus.internal.abi.Struct.NotifyNameChange;
import org.sdbus4j.kdbus.internal.abi.Struct.Vec;
import org.sdbus4j.kdbus.internal.device.Device;

/** Describes what a slice holds, and closes the descriptors that came with it. */
final class SliceReader {
  private final Device device;
  private final ByteBuffer slice;

  SliceReader(Device device, long offset, long size) {
    this.device = device;
    this.slice = device.slice(offset, (int) size);
  }

  JsonObject message() throws IOException {
    JsonObject message = new JsonObject();
    long flags = slice.getLong(Msg.FLAGS);
    message.addProperty("src", slice.getLong(Msg.SRC_ID));
    message.addProperty("dst", slice.getLong(Msg.DST_ID));
    message.add("payload_type", Symbols.name("PAYLOAD_", slice.getLong(Msg.PAYLOAD_TYPE)));
    message.add("flags", Symbols.names("MSG_", flags));
    message.addProperty("cookie", slice.getLong(Msg.COOKIE));
    if ((flags & Kdbus.MSG_EXPECT_REPLY) == 0) {
      message.addProperty("cookie_reply", slice.getLong(Msg.COOKIE_REPLY));
    }
    if (slice.getLong(Msg.PRIORITY) != 0) {
      message.addProperty("priority", slice.getLong(Msg.PRIORITY));
    }
    message.addProperty("size", slice.getLong(Msg.SIZE));
    message.addProperty("msg_size", slice.limit());
    message.add("items", items(ItemReader.of(slice, 0, Msg.ITEMS)));
    return message;
  }

  JsonArray bareItems() throws IOException {
    return items(new ItemReader(slice, 0, slice.limit()));
  }

  /** The {@code kdbus_info} structs, one after another. */
  JsonArray infos(String flagPrefix) throws IOException {
    JsonArray infos = new JsonArray();
    for (int at = 0; at < slice.limit(); at += (int) slice.getLong(at)) {
      JsonObject info = new JsonObject();
      info.addProperty("id", slice.getLong(at + Info.ID));
      info.add("flags", Symbols.names(flagPrefix, slice.getLong(at + Info.FLAGS)));
      info.add("items", items(ItemReader.of(slice, at, Info.ITEMS)));
      infos.add(info);
    }
    return infos;
  }

  private JsonArray items(ItemReader item) throws IOException {
    JsonArray items = new JsonArray();
    while (item.next()) {
      JsonObject out = new JsonObject();
      out.add("type", Symbols.type(item.type()));
      describe(item, out);
      items.add(out);
    }
    assertThat(item.isComplete()).isTrue();
    return items;
  }

  private void describe(ItemReader item, JsonObject out) throws IOException {
    switch (item.type()) {
      case ItemType.PAYLOAD_OFF -> {
        longs(item, out, "size", "offset");
        if (item.getLong(Vec.OFFSET) != -1) {
          byte[] part = new byte[(int) item.getLong(Vec.SIZE)];
          slice.get((int) item.getLong(Vec.OFFSET), part);
          out.addProperty("hex", HexFormat.of().formatHex(part));
        }
      }
      case ItemType.PAYLOAD_MEMFD -> {
        longs(item, out, "start", "size");
        int memfd = item.getInt(Memfd.FD);
        out.addProperty("installed", memfd >= 0);
        if (memfd >= 0) {
          byte[] content = new byte[(int) item.getLong(Memfd.SIZE)];
          device.readMemfd(memfd, item.getLong(Memfd.START), content, 0, content.length);
          device.closeMemfd(memfd);
          out.addProperty("hex", HexFormat.of().formatHex(content));
        }
      }
      case ItemType.FDS -> {
        JsonArray installed = new JsonArray();
        for (int at = 0; at < item.size(); at += Integer.BYTES) {
          int number = item.getInt(at);
          installed.add(number >= 0);
          if (number >= 0) {
            assertThat(Files.readSymbolicLink(Path.of("/proc/self/fd/" + number)).toString())
                .containsAnyOf(Mount.FILE_LABEL, "socket:");
            UnixFd.adopt(number).close();
          }
        }
        out.add("installed", installed);
      }
      case ItemType.BLOOM_PARAMETER -> longs(item, out, "size", "n_hash");
      case ItemType.BLOOM_FILTER -> {
        longs(item, out, "generation");
        out.addProperty("hex", HexFormat.of().formatHex(item.getBytes(BloomFilter.DATA)));
      }
      case ItemType.CREDS -> longs(item, out, "uid", "euid", null, null, "gid", "egid");
      case ItemType.OWNED_NAME -> {
        out.add("flags", Symbols.names("NAME_", item.getLong(0)));
        out.addProperty("name", item.getString(Long.BYTES));
      }
      case ItemType.ID_ADD, ItemType.ID_REMOVE -> {
        longs(item, out, "id");
        out.add("flags", Symbols.names("HELLO_", item.getLong(NotifyIdChange.FLAGS)));
      }
      case ItemType.NAME_ADD, ItemType.NAME_REMOVE, ItemType.NAME_CHANGE -> {
        longs(item, out, "old_id", null, "new_id");
        out.add(
            "old_flags",
            Symbols.names("NAME_", item.getLong(NotifyNameChange.OLD_ID + NotifyIdChange.FLAGS)));
        out.add(
            "new_flags",
            Symbols.names("NAME_", item.getLong(NotifyNameChange.NEW_ID + NotifyIdChange.FLAGS)));
        out.addProperty("name", item.getString(NotifyNameChange.NAME));
      }
      case ItemType.AUXGROUPS, ItemType.CAPS, ItemType.AUDIT ->
          out.addProperty("hex", HexFormat.of().formatHex(item.getBytes(0)));
      case ItemType.TIMESTAMP, ItemType.PIDS, ItemType.REPLY_DEAD, ItemType.REPLY_TIMEOUT -> {}
      default -> out.addProperty("str", new String(item.getBytes(0), 0, item.size() - 1, UTF_8));
    }
  }

  private static void longs(ItemReader item, JsonObject out, String... keys) {
    for (int i = 0; i < keys.length; i++) {
      if (keys[i] != null) {
        out.addProperty(keys[i], item.getLong(i * Long.BYTES));
      }
    }
  }
}
