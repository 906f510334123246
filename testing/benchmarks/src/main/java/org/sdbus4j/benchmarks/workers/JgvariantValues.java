package org.sdbus4j.benchmarks.workers;

import static java.nio.charset.StandardCharsets.UTF_8;

import eu.mulk.jgvariant.core.Decoder;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;

/** jgvariant as a contestant, on the same bytes. */
public final class JgvariantValues {
  private JgvariantValues() {}

  /** Takes no arguments. */
  public static void main(String[] args) throws Exception {
    Values values = new Values();
    Decoder<String> text = Decoder.ofString(UTF_8);
    Decoder<byte[]> bytes = Decoder.ofByteArray();
    Map<String, Tasks.Task> tasks = new HashMap<>();
    add(tasks, "dict", Decoder.ofDictionary(text, Decoder.ofVariant()), values.dictBytes);
    add(
        tasks,
        "tree",
        Decoder.ofStructure(
            Values.Tree.class,
            Decoder.ofArray(Decoder.ofStructure(Values.File.class, text, bytes)),
            Decoder.ofArray(Decoder.ofStructure(Values.Dir.class, text, bytes, bytes))),
        values.treeBytes);
    Tasks.serve(tasks);
  }

  private static <T> void add(
      Map<String, Tasks.Task> tasks, String name, Decoder<T> decoder, byte[] bytes) {
    T value = decoder.decode(ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN));
    tasks.put(name + "-decode", Tasks.mean(() -> decoder.decode(ByteBuffer.wrap(bytes))));
    tasks.put(name + "-encode", Tasks.mean(() -> decoder.encode(value)));
  }
}
