package org.sdbus4j.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;

/**
 * Lists a branch of an OSTree repository. Each commit and directory is read into a record and
 * written again, and printed with the SHA-256 of the new bytes, which is the name that OSTree gave
 * it.
 */
@SuppressWarnings("ArrayRecordComponent") // The checksums are only read.
public final class OstreeObjects {
  record Commit(
      Map<String, Variant> metadata,
      byte[] parent,
      List<Related> related,
      String subject,
      String body,
      @Sig("t") long bigEndianSeconds,
      byte[] rootTree,
      byte[] rootMeta) {}

  record Related(String name, byte[] commit) {}

  record Tree(List<File> files, List<Directory> directories) {}

  record File(String name, byte[] content) {}

  record Directory(String name, byte[] tree, byte[] meta) {}

  private static final HexFormat HEX = HexFormat.of();

  private final Path repository;

  private OstreeObjects(Path repository) {
    this.repository = repository;
  }

  /** Takes the folder of a repository and the name of a branch. */
  public static void main(String[] args) throws IOException, NoSuchAlgorithmException {
    if (args.length != 2) {
      System.err.println("Usage: OstreeObjects REPOSITORY BRANCH");
      System.exit(2);
    }
    Path repository = Path.of(args[0]);
    String head = Files.readString(repository.resolve("refs/heads").resolve(args[1])).strip();
    new OstreeObjects(repository).printHistory(HEX.parseHex(head));
  }

  private void printHistory(byte[] head) throws IOException, NoSuchAlgorithmException {
    for (byte[] next = head; next.length > 0; ) {
      Commit commit = read(next, "commit", Commit.class);
      Instant time = Instant.ofEpochSecond(Long.reverseBytes(commit.bigEndianSeconds()));
      System.out.println(sha256(commit, Commit.class) + ".commit " + time + " " + commit.subject());
      printTree(commit.rootTree(), "/");
      next = commit.parent();
    }
  }

  private void printTree(byte[] checksum, String path)
      throws IOException, NoSuchAlgorithmException {
    Tree tree = read(checksum, "dirtree", Tree.class);
    List<String> names = tree.files().stream().map(File::name).toList();
    System.out.println(sha256(tree, Tree.class) + ".dirtree " + path + " " + names);
    for (Directory directory : tree.directories()) {
      printTree(directory.tree(), path + directory.name() + "/");
    }
  }

  private <T> T read(byte[] checksum, String kind, Class<T> record) throws IOException {
    String name = HEX.formatHex(checksum);
    Path file =
        repository.resolve(
            "objects/" + name.substring(0, 2) + "/" + name.substring(2) + "." + kind);
    Codec<T> codec = Codec.of(record);
    return Variant.fromBytes(codec.type(), Files.readAllBytes(file)).requireNormal().as(codec);
  }

  private static <T> String sha256(T value, Class<T> record) throws NoSuchAlgorithmException {
    byte[] bytes = Variant.of(Codec.of(record), value).toBytes();
    return HEX.formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
  }
}
