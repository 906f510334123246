package org.sdbus4j.smack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The running kernel's Smack policy. Anyone may query it; changes need CAP_MAC_ADMIN. */
public final class Smackfs implements SmackPolicy {
  private static final List<String> MOUNT_POINTS = List.of("/sys/fs/smackfs", "/smack");

  private final Path root;

  private Smackfs(Path root) {
    this.root = root;
  }

  /** Whether smackfs is at {@code /sys/fs/smackfs}, or at the older {@code /smack}. */
  public static boolean isMounted() {
    return find().isPresent();
  }

  /**
   * The smackfs at its usual place.
   *
   * @throws IOException if it is not mounted
   */
  public static Smackfs open() throws IOException {
    return open(find().orElse(Path.of(MOUNT_POINTS.get(0))));
  }

  /**
   * The smackfs at another place.
   *
   * @throws IOException if it is not mounted there
   */
  public static Smackfs open(Path mountPoint) throws IOException {
    if (!isSmackfs(mountPoint)) {
      throw new NoSuchFileException(
          mountPoint.toString(),
          null,
          "smackfs is not mounted. Boot a kernel with Smack and run 'mount -t smackfs smackfs "
              + mountPoint
              + "', or decide with SmackRules");
    }
    return new Smackfs(mountPoint);
  }

  /** The calling thread's label; on a virtual thread, that of its carrier. */
  public SmackLabel ownLabel() throws IOException {
    // The shared file may belong to another security module, but older kernels have only that.
    Path own = Path.of("/proc/thread-self/attr/smack/current");
    String label = read(Files.exists(own) ? own : Path.of("/proc/thread-self/attr/current"));
    return SmackLabel.of(label.trim());
  }

  /**
   * Asks the kernel. The kernel denies every access for a label that it has never seen, even where
   * a built-in rule would allow the access.
   *
   * @throws UncheckedIOException if the kernel cannot be asked, which a guard treats as a denial
   */
  @Override
  public boolean allows(SmackLabel subject, SmackLabel object, SmackAccess access) {
    try (RandomAccessFile query = file("access2")) {
      query.write(new SmackRule(subject, object, access).toString().getBytes(ISO_8859_1));
      return query.read() == '1';
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot ask " + root.resolve("access2"), e);
    }
  }

  /** The rules that are loaded now. */
  public SmackRules rules() throws IOException {
    List<SmackRule> rules = new ArrayList<>();
    // Not SmackRules.parse: to the kernel, a line that starts with '#' is a rule.
    for (String line : read(root.resolve("load2")).lines().toList()) {
      String[] words = line.split(" ", -1);
      if (words.length != 3) {
        throw new IOException(root + "/load2 lists the malformed rule " + SmackLabel.quote(line));
      }
      rules.add(
          new SmackRule(
              SmackLabel.of(words[0]), SmackLabel.of(words[1]), SmackAccess.parse(words[2])));
    }
    return SmackRules.of(rules);
  }

  /**
   * Applies rules on top of the loaded ones, as {@link SmackRules#then} would. The kernel has no
   * transactions, so an error names the first line that did not take effect.
   */
  public void load(SmackRules rules) throws IOException {
    for (SmackLabel subject : rules.edits().revoked) {
      revoke(subject);
    }
    for (var subject : rules.edits().changes.entrySet()) {
      for (Map.Entry<SmackLabel, Edits.Change> object : subject.getValue().entrySet()) {
        Edits.Change change = object.getValue();
        SmackRule rule = new SmackRule(subject.getKey(), object.getKey(), change.granted());
        if (change.equals(Edits.Change.to(change.granted()))) {
          write("load2", rule.toString());
        } else {
          write("change-rule", rule + " " + change.denied());
        }
      }
    }
  }

  /** Removes all rules of a subject. */
  public void revoke(SmackLabel subject) throws IOException {
    write("revoke-subject", subject.toString());
  }

  /** The CIPSO mapping of each label that the kernel knows. */
  public List<CipsoMapping> cipsoMappings() throws IOException {
    return read(root.resolve("cipso2")).lines().map(CipsoMapping::fromListing).toList();
  }

  /** Sets a label's CIPSO mapping. */
  public void setCipsoMapping(CipsoMapping mapping) throws IOException {
    write("cipso2", mapping.toCommand());
  }

  /** The kernel takes a command only whole, in the first write after opening. */
  private void write(String name, String command) throws IOException {
    try (RandomAccessFile file = file(name)) {
      file.write(command.getBytes(ISO_8859_1));
    } catch (IOException e) {
      throw new IOException(
          "Cannot write '"
              + command
              + "' to "
              + root.resolve(name)
              + ": "
              + e.getMessage()
              + ". Changing the policy needs CAP_MAC_ADMIN",
          e);
    }
  }

  /** Not a channel, which an interrupt would close, and so turn into a denial. */
  private RandomAccessFile file(String name) throws IOException {
    return new RandomAccessFile(root.resolve(name).toFile(), "rw");
  }

  private static String read(Path file) throws IOException {
    return Files.readString(file, ISO_8859_1);
  }

  private static Optional<Path> find() {
    return MOUNT_POINTS.stream().map(Path::of).filter(Smackfs::isSmackfs).findFirst();
  }

  private static boolean isSmackfs(Path folder) {
    return Files.exists(folder.resolve("access2"));
  }
}
