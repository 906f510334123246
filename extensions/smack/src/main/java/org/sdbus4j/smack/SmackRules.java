package org.sdbus4j.smack;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;

/** An immutable set of Smack rules, which decides requests as a kernel with only these would. */
public final class SmackRules implements SmackPolicy {
  private static final SmackAccess ANY_READ = SmackAccess.READ.plus(SmackAccess.EXECUTE);

  private final Edits edits;

  private SmackRules(Edits edits) {
    this.edits = edits;
  }

  /**
   * Parses one rule per line. {@code subject object access} replaces a rule, as load2 does, and
   * {@code subject object allow deny} changes one, as change-rule does. Blank lines and comments
   * that start with {@code #} are skipped.
   *
   * @throws IllegalArgumentException naming the line, if one is malformed
   */
  public static SmackRules parse(String text) {
    Edits edits = new Edits();
    RuleFiles.parse(text, "Line ", edits);
    return new SmackRules(edits);
  }

  /**
   * Reads a file of rule lines, or the files of a folder such as {@code /etc/smack/accesses.d} in
   * the order of their names. Hidden files, backups ending in {@code ~} and subfolders are left
   * out.
   *
   * @throws IllegalArgumentException naming the file and line, if one is malformed
   */
  public static SmackRules read(Path fileOrFolder) throws IOException {
    Edits edits = new Edits();
    RuleFiles.load(fileOrFolder, edits);
    return new SmackRules(edits);
  }

  /** The given rules. If two have the same subject and object, the later one wins. */
  public static SmackRules of(Collection<SmackRule> rules) {
    Edits edits = new Edits();
    for (SmackRule rule : rules) {
      edits.change(rule.subject(), rule.object(), Edits.Change.to(rule.access()));
    }
    return new SmackRules(edits);
  }

  /** These rules with others applied on top, which may replace, change and revoke them. */
  public SmackRules then(SmackRules later) {
    return new SmackRules(new Edits().append(edits).append(later.edits));
  }

  /** These rules without any for the subject, as after revoke-subject. The built-in ones stay. */
  public SmackRules revoke(SmackLabel subject) {
    Edits rest = new Edits().append(edits);
    rest.revoke(subject);
    return new SmackRules(rest);
  }

  /** The rules that grant any access, sorted by subject and then object. */
  public List<SmackRule> list() {
    List<SmackRule> rules = new ArrayList<>();
    edits.changes.forEach(
        (subject, objects) ->
            objects.forEach(
                (object, change) -> rules.add(new SmackRule(subject, object, change.granted()))));
    rules.removeIf(rule -> rule.access().isEmpty());
    return List.copyOf(rules);
  }

  /** Decides by the built-in rules of {@link SmackLabel}'s constants first, and then by these. */
  @Override
  public boolean allows(SmackLabel subject, SmackLabel object, SmackAccess access) {
    if (subject.equals(SmackLabel.STAR)) {
      return false;
    }
    boolean open =
        subject.equals(object)
            || subject.equals(SmackLabel.WEB)
            || object.equals(SmackLabel.WEB)
            || object.equals(SmackLabel.STAR);
    boolean readable = subject.equals(SmackLabel.HAT) || object.equals(SmackLabel.FLOOR);
    // A lock passes as a read does, but not the two in one request.
    if (open || (readable && (ANY_READ.contains(access) || access.equals(SmackAccess.LOCK)))) {
      return true;
    }
    Edits.Change rule =
        edits.changes.getOrDefault(subject, Collections.emptySortedMap()).get(object);
    SmackAccess granted = rule == null ? SmackAccess.NONE : rule.granted();
    if (granted.contains(SmackAccess.WRITE)) {
      granted = granted.plus(SmackAccess.LOCK);
    }
    return !granted.isEmpty() && granted.contains(access);
  }

  Edits edits() {
    return edits;
  }

  /** The lines of {@link #list()}. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    list().forEach(rule -> text.append(rule).append('\n'));
    return text.toString();
  }
}
