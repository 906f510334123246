package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.CommandWriter.number;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.BusException;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdFree;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdHello;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdInfo;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdList;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdRecv;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdSend;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.testkit.Await;

/**
 * A domain with the bus {@code 0-test}, driven through {@link Device} by steps in JSON. A step
 * names a handle, a command and its arguments; its result describes all that came back.
 */
final class Mount implements AutoCloseable {
  /** The name of the files that steps send. */
  static final String FILE_LABEL = "model-test-file";

  final Domain domain;
  private final Map<String, Device> handles = new ConcurrentHashMap<>();
  private final Map<String, Long> kept = new HashMap<>();
  private Future<JsonObject> background;

  Mount(DomainLimits limits) {
    domain = new Domain(limits);
    make("owner", "0-test", "ACCESS_WORLD");
  }

  /** User 0 has all capabilities, the others none. */
  static Identity user(long uid, long gid) {
    return new Identity(
        Identity.Ids.of(uid),
        Identity.Ids.of(gid),
        List.of(),
        1,
        uid == 0 ? new Identity.Capabilities(40, 0, -1, -1, -1) : null,
        "_",
        Identity.Details.NONE);
  }

  /** Parses JSON that may lack its quotes. */
  static JsonElement json(String text) {
    return JsonParser.parseString(text);
  }

  static String errno(JsonObject result) {
    return result.get("errno").isJsonNull() ? null : result.get("errno").getAsString();
  }

  static boolean isReadable(Device device) {
    try {
      return device.await(true, 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a thread, and returns once it has parked in the model. */
  static <T> Future<T> blocked(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.start();
    Await.until(
        "the thread waits",
        () -> {
          Object blocker = LockSupport.getBlocker(thread);
          return task.isDone()
              || blocker instanceof OpenCall
              || blocker instanceof ReaderWakeup.Sleeper;
        });
    return task;
  }

  Device device(String label) {
    return handles.get(label);
  }

  void open(String label, Identity who) {
    handles.put(label, domain.open("0-test/bus", who));
  }

  void make(String label, String name, String access) {
    ok(
        label,
        "BUS_MAKE",
        "open:control,flags:["
            + access
            + "],items:[{type:BLOOM_PARAMETER,size:8,n_hash:1},{type:MAKE_NAME,str:'"
            + name
            + "'}]");
  }

  /** Connects, and gives the id. */
  long hello(String label, String arguments) {
    return number(ok(label, "HELLO", arguments), "id");
  }

  /** Runs a command that must succeed. */
  JsonObject ok(String label, String command, String arguments) {
    JsonObject result = run(label, command, arguments);
    assertThat(errno(result)).as("%s %s %s", label, command, arguments).isNull();
    return result;
  }

  /** Runs a command, and gives its errno or null. */
  String attempt(String label, String command, String arguments) {
    return errno(run(label, command, arguments));
  }

  /** Empties a queue. Each message is given as its cookie, or else as its first item's type. */
  List<String> unread(String label) {
    List<String> unread = new ArrayList<>();
    for (JsonElement element : run(label, "drain", "").getAsJsonArray("messages")) {
      JsonObject message = element.getAsJsonObject();
      unread.add(
          (number(message, "src") != 0
                  ? message.get("cookie")
                  : message.getAsJsonArray("items").get(0).getAsJsonObject().get("type"))
              .getAsString());
    }
    return unread;
  }

  JsonObject run(String label, String command, String arguments) {
    JsonObject step = json("{" + arguments + "}").getAsJsonObject();
    step.addProperty("conn", label);
    step.addProperty("cmd", command);
    return run(step);
  }

  /** Gives null for a step that has no result. */
  JsonObject run(JsonObject step) {
    String command = step.get("cmd").getAsString();
    if (command.equals("join")) {
      return Await.result(background);
    }
    Device device;
    try {
      device = handles.computeIfAbsent(step.get("conn").getAsString(), unused -> open(step));
    } catch (BusException e) {
      return object("open_errno", Symbols.errno(-e.errno()));
    }
    try {
      return run(device, command, step);
    } catch (CommandWriter.Inexpressible e) {
      return object("inexpressible", e.getMessage());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    domain.close();
    handles.values().forEach(Device::close);
  }

  private Device open(JsonObject step) {
    long uid = number(step, "uid");
    return domain.open(
        step.has("open") ? step.get("open").getAsString() : "0-test/bus",
        user(uid, step.has("gid") ? number(step, "gid") : uid));
  }

  private JsonObject run(Device device, String command, JsonObject step) throws IOException {
    if (command.equals("close")) {
      handles.remove(step.get("conn").getAsString()).close();
      return null;
    }
    if (step.has("background")) {
      background = blocked(() -> ioctl(device, command, step, 0));
      return null;
    }
    return switch (command) {
      case "drain" -> drain(device, step.has("count_only"));
      case "poll" ->
          json("{revents:["
                  + (device.await(false, 0) ? "ERR,HUP" : device.await(true, 0) ? "IN,OUT" : "OUT")
                  + "]}")
              .getAsJsonObject();
      case "mmap" -> map(device, step);
      case "ioctl" ->
          object(
              "errno",
              Symbols.errno(
                  device.ioctl((int) number(step, "number"), device.allocate(Cmd.BYTES))));
      default ->
          step.has("repeat") ? repeat(device, command, step) : ioctl(device, command, step, 0);
    };
  }

  private static JsonObject map(Device device, JsonObject step) {
    if (step.has("write")) {
      throw new CommandWriter.Inexpressible("a writable pool");
    }
    try {
      device.mapPool(number(step, "length"));
      return object("errno", null);
    } catch (IOException e) {
      return object("errno", ((CommandException) e.getCause()).failure.name());
    }
  }

  private JsonObject repeat(Device device, String command, JsonObject step) throws IOException {
    JsonArray runs = new JsonArray();
    JsonArray run = null;
    for (int round = 0; round < number(step, "repeat"); round++) {
      JsonElement errno = ioctl(device, command, step, round).get("errno");
      if (run == null || !run.get(0).equals(errno)) {
        run = new JsonArray();
        run.add(errno);
        run.add(0);
        runs.add(run);
      }
      run.set(1, new JsonPrimitive(run.get(1).getAsInt() + 1));
    }
    JsonObject result = new JsonObject();
    result.add("runs", runs);
    return result;
  }

  private JsonObject drain(Device device, boolean countOnly) throws IOException {
    JsonArray messages = new JsonArray();
    long dropped = 0;
    JsonObject last;
    do {
      last = ioctl(device, "RECV", new JsonObject(), 0);
      dropped += number(last, "dropped_msgs");
      if (last.has("message")) {
        messages.add(last.get("message"));
      }
    } while (errno(last) == null);
    JsonObject result = object("errno", errno(last));
    result.add(
        countOnly ? "count" : "messages",
        countOnly ? new JsonPrimitive(messages.size()) : messages);
    if (dropped != 0) {
      result.addProperty("dropped_msgs", dropped);
    }
    return result;
  }

  private JsonObject ioctl(Device device, String command, JsonObject step, int round)
      throws IOException {
    try (CommandWriter writer = new CommandWriter(device, round)) {
      ByteBuffer struct = writer.buffer;
      writer.write(command, step);
      if (step.has("slice")) {
        struct.putLong(CmdFree.OFFSET, kept.get(step.get("slice").getAsString()));
      }
      boolean negotiates = (struct.getLong(Cmd.FLAGS) & Kdbus.FLAG_NEGOTIATE) != 0;
      JsonObject result =
          object("errno", Symbols.errno(device.ioctl(Symbols.ioctl(command), writer.memory)));
      String prefix = CommandWriter.flagPrefix(command);
      if (struct.getLong(Cmd.RETURN_FLAGS) != 0) {
        result.add(
            "return_flags",
            Symbols.names(
                command.equals("RECV") ? "RECV_RETURN_" : prefix,
                struct.getLong(Cmd.RETURN_FLAGS)));
      }
      if (command.equals("RECV") && struct.getLong(CmdRecv.DROPPED_MSGS) != 0) {
        result.addProperty("dropped_msgs", struct.getLong(CmdRecv.DROPPED_MSGS));
      }
      if (writer.negotiated != null) {
        JsonArray types = new JsonArray();
        while (writer.negotiated.hasRemaining()) {
          types.add(Symbols.type(writer.negotiated.getLong()));
        }
        result.add("negotiated_types", types);
      }
      if (negotiates) {
        result.add("flags", Symbols.names(prefix, struct.getLong(Cmd.FLAGS)));
      } else if (errno(result) == null) {
        readAnswer(device, command, step, struct, result);
      }
      return result;
    }
  }

  private void readAnswer(
      Device device, String command, JsonObject step, ByteBuffer struct, JsonObject result)
      throws IOException {
    // In every command, the size of a slice follows its offset.
    int field =
        switch (command) {
          case "HELLO" -> CmdHello.OFFSET;
          case "LIST" -> CmdList.OFFSET;
          case "CONN_INFO", "BUS_CREATOR_INFO" -> CmdInfo.OFFSET;
          case "RECV" -> CmdRecv.MSG;
          case "SEND" -> CmdSend.REPLY;
          default -> 0;
        };
    long offset = struct.getLong(field);
    long size = struct.getLong(field + Long.BYTES);
    if (field == 0 || (size == 0 && !command.equals("LIST"))) {
      return;
    }
    describe(command, step, struct, new SliceReader(device, offset, size), result);
    if (step.has("keep")) {
      kept.put(step.get("keep").getAsString(), offset);
    } else if (!command.equals("RECV") || (struct.getLong(Cmd.FLAGS) & Kdbus.RECV_PEEK) == 0) {
      String errno =
          errno(ioctl(device, "FREE", json("{offset:" + offset + "}").getAsJsonObject(), 0));
      if (errno != null) {
        result.addProperty("free_errno", errno);
      }
    }
  }

  private static void describe(
      String command, JsonObject step, ByteBuffer struct, SliceReader slice, JsonObject result)
      throws IOException {
    switch (command) {
      case "HELLO" -> {
        result.addProperty("id", struct.getLong(CmdHello.ID));
        if (step.has("show")) {
          result.addProperty("bus_flags", struct.getLong(CmdHello.BUS_FLAGS));
          result.add(
              "attach_send", Symbols.names("ATTACH_", struct.getLong(CmdHello.ATTACH_FLAGS_SEND)));
          result.add("items", slice.bareItems());
        }
      }
      case "LIST" -> {
        result.addProperty("list_size", struct.getLong(CmdList.LIST_SIZE));
        result.add("entries", slice.infos("HELLO_"));
      }
      case "CONN_INFO", "BUS_CREATOR_INFO" -> {
        boolean peer = command.equals("CONN_INFO");
        JsonObject info = slice.infos(peer ? "HELLO_" : "MAKE_").get(0).getAsJsonObject();
        if (peer) {
          result.add("id", info.get("id"));
        }
        result.add("info_flags", info.get("flags"));
        result.add("items", info.get("items"));
      }
      default -> result.add("message", slice.message());
    }
  }

  private static JsonObject object(String key, String value) {
    JsonObject object = new JsonObject();
    object.addProperty(key, value);
    return object;
  }
}
