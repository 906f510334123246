package org.sdbus4j.benchmarks.workers;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Variant;

/** sdbus4j as a contestant in GVariant. */
public final class OurValues {
  private static final Codec<Values.Tree> TREE = Codec.of(Values.Tree.class);

  private OurValues() {}

  /** Takes a folder for the mapped files. */
  public static void main(String[] args) throws Exception {
    Values values = new Values();
    ByteBuffer small = map(Path.of(args[0], "small"), 20_000);
    ByteBuffer large = map(Path.of(args[0], "large"), 2_000_000);
    Tasks.check(large.capacity() >= 100_000_000, "the file is under 100 MB");
    Tasks.serve(
        Map.of(
            "dict-encode", sized(Tasks.mean(values::encodeDict), values.dictBytes),
            "dict-decode", sized(Tasks.mean(values::decodeDict), values.dictBytes),
            "tree-encode", sized(Tasks.mean(values::encodeTree), values.treeBytes),
            "tree-decode", sized(Tasks.mean(values::decodeTree), values.treeBytes),
            "first-lookup", Tasks.mean(() -> name(files(large), 1_999_999)),
            "small-lookup", lookups(files(small)),
            "large-lookup", lookups(files(large))));
  }

  private static Tasks.Task sized(Tasks.Task task, byte[] bytes) {
    return count -> task.run(count) + " size=" + bytes.length;
  }

  /** Looks up the same 1,000 scattered elements, so that both sizes meet the same cache. */
  private static Tasks.Task lookups(Variant files) {
    int[] indexes = new Random(1).ints(1000, 0, files.size()).toArray();
    int[] next = {0};
    return Tasks.mean(() -> name(files, indexes[next[0]++ % indexes.length]));
  }

  private static Variant files(ByteBuffer mapped) {
    return Variant.fromBytes(TREE.type(), mapped).get(0);
  }

  private static String name(Variant files, int index) {
    return files.get(index).get(0).as(String.class);
  }

  private static ByteBuffer map(Path file, int entries) throws IOException {
    Files.write(file, Variant.of(TREE, Values.tree(entries)).toBytes());
    try (FileChannel channel = FileChannel.open(file)) {
      return channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
    }
  }
}
