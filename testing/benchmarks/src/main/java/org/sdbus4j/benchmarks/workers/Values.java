package org.sdbus4j.benchmarks.workers;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.Variant;

/** The two GVariant workloads: a dictionary of 1,000 entries, and an OSTree tree of 1,000 files. */
public final class Values {
  /** A file of a tree. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record File(String name, byte[] sum) {}

  /** A folder of a tree. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Dir(String name, byte[] tree, byte[] meta) {}

  /** An OSTree dirtree. */
  public record Tree(List<File> files, List<Dir> dirs) {}

  private static final Codec<Map<String, Variant>> DICT = Codec.of(new TypeToken<>() {});
  private static final Codec<Tree> TREE = Codec.of(Tree.class);

  private final Map<String, Variant> dict = new LinkedHashMap<>();
  private final Tree tree = tree(1000);
  final byte[] dictBytes;
  final byte[] treeBytes;

  /** Builds both values. */
  public Values() {
    for (int i = 0; i < 1000; i++) {
      dict.put("Key" + i, i % 2 == 1 ? Variant.of("i", i) : Variant.of("s", "some value"));
    }
    dictBytes = encodeDict();
    treeBytes = encodeTree();
  }

  static Tree tree(int size) {
    byte[] sum = new byte[32];
    List<File> files = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      files.add(new File("file" + i + ".txt", sum));
    }
    return new Tree(files, List.of());
  }

  public byte[] encodeDict() {
    return Variant.of(DICT, dict).toBytes();
  }

  public byte[] encodeTree() {
    return Variant.of(TREE, tree).toBytes();
  }

  /** Decodes the map, and the value inside each of its variants. */
  public Object[] decodeDict() {
    Map<String, Variant> decoded =
        Variant.fromBytes(DICT.type(), ByteBuffer.wrap(dictBytes)).as(DICT);
    Object[] values = new Object[decoded.size()];
    int count = 0;
    for (Variant value : decoded.values()) {
      values[count++] = value.as(Object.class);
    }
    return values;
  }

  public Tree decodeTree() {
    return Variant.fromBytes(TREE.type(), ByteBuffer.wrap(treeBytes)).as(TREE);
  }
}
