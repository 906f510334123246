package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.BloomFilter;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdFree;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdHello;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdInfo;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdMatch;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdRecv;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdSend;
import org.sdbus4j.kdbus.internal.abi.Struct.Msg;
import org.sdbus4j.kdbus.internal.device.Device;

/** Lays out the struct that a step describes. Closing it closes all that the step has opened. */
final class CommandWriter implements AutoCloseable {
  static final int MESSAGE = 4096;

  /** A step that asks for what a {@link Device} has no way to say. */
  static final class Inexpressible extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Inexpressible(String what) {
      super(what);
    }
  }

  final Device.Memory memory;
  final ByteBuffer buffer;

  /** The NEGOTIATE item's types, as a view of the struct. */
  ByteBuffer negotiated;

  private final Device device;
  private final int round;
  private final List<AutoCloseable> opened = new ArrayList<>();

  /** The round is added to the cookie of a message, and put for {@code $n} in text. */
  CommandWriter(Device device, int round) {
    this.device = device;
    this.round = round;
    memory = keep(device.allocate(4 * MESSAGE));
    buffer = memory.buffer();
  }

  static long number(JsonObject object, String key) {
    return object.has(key) ? object.get(key).getAsBigInteger().longValue() : 0;
  }

  /** The descriptors that this process has open, with what each refers to. */
  static Map<Integer, String> openDescriptors() {
    Map<Integer, String> open = new HashMap<>();
    for (String name : Path.of("/proc/self/fd").toFile().list()) {
      try {
        open.put(
            Integer.valueOf(name),
            Files.readSymbolicLink(Path.of("/proc/self/fd", name)).toString());
      } catch (IOException ignored) {
        // It was the listing's own.
      }
    }
    return open;
  }

  static String flagPrefix(String command) {
    return command.endsWith("_MAKE") ? "MAKE_" : command.split("_", -1)[0] + "_";
  }

  void write(String command, JsonObject step) throws IOException {
    ItemWriter out = new ItemWriter(buffer, 0, (Symbols.ioctl(command) >> 16) & 0x3fff);
    out.set(Cmd.FLAGS, Symbols.mask(flagPrefix(command), step.get("flags")));
    switch (command) {
      case "HELLO" ->
          out.set(CmdHello.POOL_SIZE, step.has("pool_size") ? number(step, "pool_size") : 1 << 20)
              .set(
                  CmdHello.ATTACH_FLAGS_SEND,
                  step.has("attach_send")
                      ? Symbols.mask("ATTACH_", step.get("attach_send"))
                      : Kdbus.ATTACH_ALL)
              .set(CmdHello.ATTACH_FLAGS_RECV, Symbols.mask("ATTACH_", step.get("attach_recv")));
      case "CONN_INFO", "BUS_CREATOR_INFO" ->
          out.set(CmdInfo.ID, number(step, "id"))
              .set(CmdInfo.ATTACH_FLAGS, Symbols.mask("ATTACH_", step.get("attach")));
      case "MATCH_ADD", "MATCH_REMOVE" -> out.set(CmdMatch.COOKIE, number(step, "cookie"));
      case "RECV" -> out.set(CmdRecv.PRIORITY, number(step, "priority"));
      case "FREE" -> out.set(CmdFree.OFFSET, number(step, "offset"));
      case "SEND" -> {
        out.set(CmdSend.MSG_ADDRESS, memory.address() + MESSAGE);
        writeMessage(step.getAsJsonObject("msg"));
      }
      default -> {}
    }
    writeItems(out, step);
  }

  @Override
  public void close() {
    for (AutoCloseable thing : opened) {
      try {
        thing.close();
      } catch (Exception e) {
        throw new AssertionError(e);
      }
    }
  }

  private void writeMessage(JsonObject message) throws IOException {
    long last =
        message.has("timeout_ms")
            ? System.nanoTime() + number(message, "timeout_ms") * 1_000_000
            : number(message, "timeout_ns") | number(message, "cookie_reply");
    ItemWriter out =
        new ItemWriter(buffer, MESSAGE, Msg.BYTES)
            .set(Msg.FLAGS, Symbols.mask("MSG_", message.get("flags")))
            .set(Msg.PRIORITY, number(message, "priority"))
            .set(Msg.DST_ID, number(message, "dst"))
            .set(Msg.SRC_ID, number(message, "src"))
            .set(
                Msg.PAYLOAD_TYPE,
                message.has("payload_type")
                    ? Symbols.value("PAYLOAD_", message.get("payload_type"))
                    : Kdbus.PAYLOAD_DBUS)
            .set(Msg.COOKIE, number(message, "cookie") + round)
            .set(Msg.TIMEOUT_NS, last);
    writeItems(out, message);
  }

  private void writeItems(ItemWriter out, JsonObject owner) throws IOException {
    for (JsonElement element :
        owner.has("items") ? owner.getAsJsonArray("items") : new JsonArray()) {
      JsonObject item = element.getAsJsonObject();
      int start = out.end();
      writeItem(out, Symbols.type(item.get("type")), item);
      if (item.has("item_size")) {
        buffer.putLong(start, number(item, "item_size"));
      }
    }
    if (owner.has("size")) {
      out.set(Cmd.SIZE, number(owner, "size"));
    }
  }

  private void writeItem(ItemWriter out, int type, JsonObject item) throws IOException {
    if (item.has("raw")) {
      out.addBytes(type, bytes(item, "raw"));
      return;
    }
    switch (type) {
      case ItemType.PAYLOAD_VEC -> {
        if (item.has("null")) {
          out.addLongs(type, number(item, "null"), 0);
        } else {
          byte[] bytes = bytes(item, "hex");
          Device.Memory payload = keep(device.allocate(bytes.length));
          payload.buffer().put(0, bytes);
          out.addLongs(type, bytes.length, payload.address());
        }
      }
      case ItemType.PAYLOAD_MEMFD ->
          out.addLongs(type, number(item, "start"), number(item, "size"), memfd(item));
      case ItemType.FDS, ItemType.CANCEL_FD -> {
        JsonArray kinds = item.getAsJsonArray("fds");
        int at = out.add(type, kinds.size() * Integer.BYTES);
        for (int i = 0; i < kinds.size(); i++) {
          buffer.putInt(at + i * Integer.BYTES, descriptor(kinds.get(i).getAsString()));
        }
      }
      case ItemType.BLOOM_PARAMETER ->
          out.addLongs(type, number(item, "size"), number(item, "n_hash"));
      case ItemType.BLOOM_MASK -> out.addBytes(type, bytes(item, "hex"));
      case ItemType.BLOOM_FILTER -> {
        byte[] filter = bytes(item, "hex");
        int at = out.add(type, BloomFilter.DATA + filter.length);
        buffer.putLong(at, number(item, "generation")).put(at + BloomFilter.DATA, filter);
      }
      case ItemType.ID, ItemType.DST_ID -> out.addLongs(type, number(item, "id"));
      case ItemType.ID_ADD, ItemType.ID_REMOVE -> out.addLongs(type, number(item, "id"), 0);
      case ItemType.NAME_ADD, ItemType.NAME_REMOVE, ItemType.NAME_CHANGE -> {
        long[] ids = {number(item, "old_id"), 0, number(item, "new_id"), 0};
        if (item.has("name")) {
          out.addString(type, item.get("name").getAsString(), ids);
        } else {
          out.addLongs(type, ids);
        }
      }
      case ItemType.ATTACH_FLAGS_SEND, ItemType.ATTACH_FLAGS_RECV ->
          out.addLongs(type, Symbols.mask("ATTACH_", item.get("flags")));
      case ItemType.CREDS ->
          out.addLongs(
              type,
              item.getAsJsonArray("ids").asList().stream()
                  .mapToLong(JsonElement::getAsLong)
                  .toArray());
      case ItemType.POLICY_ACCESS ->
          out.addLongs(
              type,
              Symbols.value("POLICY_ACCESS_", item.get("who")),
              Symbols.value("POLICY_", item.get("access")),
              number(item, "id"));
      case ItemType.NEGOTIATE -> {
        long[] types =
            item.getAsJsonArray("types").asList().stream().mapToLong(Symbols::type).toArray();
        negotiated =
            buffer
                .slice(out.end() + ItemReader.HEADER, types.length * Long.BYTES)
                .order(LITTLE_ENDIAN);
        out.addLongs(type, types);
      }
      default ->
          out.addString(type, item.get("str").getAsString().replace("$n", Integer.toString(round)));
    }
  }

  private int memfd(JsonObject item) throws IOException {
    if (item.has("seals") && number(item, "seals") != 15) {
      throw new Inexpressible("a memfd without all four seals");
    }
    byte[] bytes = bytes(item, "hex");
    int memfd = device.createMemfd(bytes, 0, bytes.length);
    opened.add(() -> device.closeMemfd(memfd));
    return memfd;
  }

  private int descriptor(String kind) throws IOException {
    return switch (kind) {
      case "file" -> keep(UnixFd.memfd(Mount.FILE_LABEL)).number();
      case "closed" -> Integer.MAX_VALUE;
      case "unix_socket" -> unixSocket();
      case "ready_eventfd" -> {
        Device.Cancellation cancellation = keep(device.newCancellation());
        cancellation.cancel();
        yield cancellation.number();
      }
      case "kdbus" -> throw new Inexpressible("a handle as a descriptor");
      default -> Integer.parseInt(kind);
    };
  }

  private int unixSocket() throws IOException {
    Collection<String> before = openDescriptors().values();
    keep(SocketChannel.open(StandardProtocolFamily.UNIX));
    return openDescriptors().entrySet().stream()
        .filter(
            entry -> entry.getValue().startsWith("socket:") && !before.contains(entry.getValue()))
        .findFirst()
        .orElseThrow()
        .getKey();
  }

  private static byte[] bytes(JsonObject item, String key) {
    return HexFormat.of().parseHex(item.get(key).getAsString());
  }

  private <T extends AutoCloseable> T keep(T thing) {
    opened.add(thing);
    return thing;
  }
}
