package org.sdbus4j.benchmarks.workers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The least that a decoder must do: build the maps of a workload and walk them, with no parsing and
 * no checks. The strings are either ready, hashes included, or each made anew from its bytes.
 */
public final class Floors {
  public static final String READY = "the maps alone";
  public static final String FRESH = "the maps and their strings";

  private static final List<Text> KEYS = numbered("Key%d", 1000);
  private static final Text VALUE = new Text("some value");
  private static final List<Text> PATHS = numbered("/org/example/hci0/dev_%04d", 200);
  private static final Text DEVICE = new Text("org.example.Device1");
  private static final Text[] NAMES =
      texts("Address", "Name", "RSSI", "Paired", "Connected", "Class", "Adapter", "UUIDs");
  private static final Text ADDRESS = new Text("00:11:22:33:44:55");
  private static final Text NAME = new Text("Heart rate sensor");
  private static final Text ADAPTER = new Text("/org/example/hci0");
  private static final Text[] UUIDS =
      texts("0000180d-0000-1000-8000-00805f9b34fb", "0000180f-0000-1000-8000-00805f9b34fb");

  /** Stands for a variant. */
  private record Box(Object value) {}

  private static final class Text {
    private final String string;
    private final byte[] bytes;

    Text(String string) {
      this.string = string;
      bytes = string.getBytes(UTF_8);
    }

    String get(boolean fresh) {
      return fresh ? new String(bytes, UTF_8) : string;
    }
  }

  private Floors() {}

  /** Takes no arguments. */
  public static void main(String[] args) throws Exception {
    Tasks.serve(
        Map.of(
            "dict-ready", Tasks.mean(() -> dict(false)),
            "dict-fresh", Tasks.mean(() -> dict(true)),
            "objects-ready", Tasks.mean(() -> objects(false)),
            "objects-fresh", Tasks.mean(() -> objects(true))));
  }

  private static Object dict(boolean fresh) {
    Map<String, Box> dict = sized(KEYS.size());
    for (int i = 0; i < KEYS.size(); i++) {
      dict.put(KEYS.get(i).get(fresh), new Box(i % 2 == 1 ? i : VALUE.get(fresh)));
    }
    Object[] values = new Object[dict.size()];
    int count = 0;
    for (Box box : dict.values()) {
      values[count++] = box.value();
    }
    return values;
  }

  private static Object objects(boolean fresh) {
    Map<String, Map<String, Map<String, Box>>> objects = sized(PATHS.size());
    for (Text path : PATHS) {
      Map<String, Map<String, Box>> interfaces = sized(1);
      interfaces.put(DEVICE.get(fresh), device(fresh));
      objects.put(path.get(fresh), interfaces);
    }
    Object[] values = new Object[PATHS.size() * NAMES.length];
    int count = 0;
    for (Map<String, Map<String, Box>> interfaces : objects.values()) {
      for (Map<String, Box> properties : interfaces.values()) {
        for (Box box : properties.values()) {
          values[count++] = box.value();
        }
      }
    }
    return values;
  }

  private static Map<String, Box> device(boolean fresh) {
    List<String> uuids = List.of(UUIDS[0].get(fresh), UUIDS[1].get(fresh));
    Object[] values = {
      ADDRESS.get(fresh), NAME.get(fresh), (short) -60, true, false, 7936, ADAPTER.get(fresh), uuids
    };
    Map<String, Box> properties = sized(NAMES.length);
    for (int i = 0; i < NAMES.length; i++) {
      properties.put(NAMES[i].get(fresh), new Box(values[i]));
    }
    return properties;
  }

  private static <V> Map<String, V> sized(int entries) {
    return new LinkedHashMap<>(entries * 4 / 3 + 1);
  }

  private static List<Text> numbered(String format, int count) {
    return IntStream.range(0, count).mapToObj(i -> new Text(format.formatted(i))).toList();
  }

  private static Text[] texts(String... strings) {
    return List.of(strings).stream().map(Text::new).toArray(Text[]::new);
  }
}
