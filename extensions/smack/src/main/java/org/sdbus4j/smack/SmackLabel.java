package org.sdbus4j.smack;

import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;

/** The name of a subject or an object in Smack. Labels are only ever compared for equality. */
public final class SmackLabel implements Comparable<SmackLabel> {
  /** {@code _}: everyone may read and execute an object with this label. */
  public static final SmackLabel FLOOR = new SmackLabel("_");

  /** {@code ^}: a subject with this label may read and execute everything. */
  public static final SmackLabel HAT = new SmackLabel("^");

  /** {@code *}: as an object it is open to all, and as a subject it may do nothing. */
  public static final SmackLabel STAR = new SmackLabel("*");

  /** {@code ?}: the kernel's label for what it cannot name. It has no built-in rule. */
  public static final SmackLabel HUH = new SmackLabel("?");

  /** {@code @}: any access is allowed, both from it and to it. */
  public static final SmackLabel WEB = new SmackLabel("@");

  private static final int MAX_LENGTH = 255;

  /** What AppArmor and SELinux report that Smack's syntax would let pass. */
  private static final Pattern FOREIGN =
      Pattern.compile("unconfined|kernel|unlabeled|[^:]+:[^:]+:[^:]+(:.*)?");

  private final String text;

  private SmackLabel(String text) {
    this.text = text;
  }

  /**
   * A label of 1 to 255 printable ASCII characters, without a space, a slash, a backslash or a
   * quote, and not starting with {@code -}.
   *
   * @throws IllegalArgumentException for any other text, also where the kernel would silently
   *     truncate it to a different label
   */
  public static SmackLabel of(String text) {
    String fault = faultOf(text);
    if (fault != null) {
      throw new IllegalArgumentException("Invalid Smack label " + quote(text) + ": " + fault);
    }
    return new SmackLabel(text);
  }

  /**
   * The peer's label as the bus reports it. Empty if the peer has no label, or one of another
   * security module.
   *
   * <p>A bus does not say which module a label comes from. If smackfs is mounted, every well-formed
   * label counts as a Smack label. Otherwise {@code unconfined}, {@code kernel}, {@code unlabeled}
   * and labels of the form {@code user:role:type} count as SELinux or AppArmor labels; other
   * labels, such as those set on an embedded bus, are accepted. A malformed label, such as {@code
   * profile (enforce)}, is never accepted.
   */
  public static Optional<SmackLabel> of(Credentials peer) {
    return peer.securityLabel()
        .filter(text -> faultOf(text) == null)
        .filter(text -> !FOREIGN.matcher(text).matches() || Smackfs.isMounted())
        .map(SmackLabel::new);
  }

  private static @Nullable String faultOf(String text) {
    if (text.isEmpty()) {
      return "it is empty";
    }
    if (text.startsWith("-")) {
      return "it starts with '-'";
    }
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c <= ' ' || c > '~' || "/\\'\"".indexOf(c) >= 0) {
        String found = "it has " + quote(text.substring(i, i + 1)) + " at index " + i;
        return i == 0
            ? found
            : found + ", where the kernel would cut it to " + quote(text.substring(0, i));
      }
    }
    return text.length() > MAX_LENGTH
        ? "it has " + text.length() + " characters, and " + MAX_LENGTH + " is the most"
        : null;
  }

  /**
   * Quotes any text for an error or a log, so that it stays on one line and shows what it holds.
   */
  static String quote(String text) {
    StringBuilder quoted = new StringBuilder("'");
    for (int i = 0; i < Math.min(text.length(), 300); i++) {
      char c = text.charAt(i);
      quoted.append(c < ' ' || c > '~' ? String.format("<U+%04X>", (int) c) : String.valueOf(c));
    }
    return quoted.append(text.length() > 300 ? "...'" : "'").toString();
  }

  @Override
  public int compareTo(SmackLabel other) {
    return text.compareTo(other.text);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SmackLabel label && text.equals(label.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** The label itself. */
  @Override
  public String toString() {
    return text;
  }
}
