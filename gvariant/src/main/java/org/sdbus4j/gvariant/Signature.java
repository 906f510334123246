package org.sdbus4j.gvariant;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Any number of complete types without a maybe, such as {@code sa{sv}}: the Java form of type
 * {@code g}.
 *
 * <p>This is what {@code g_variant_is_signature} accepts. A bus has stricter limits, which are
 * checked when the signature is sent.
 */
public final class Signature implements Comparable<Signature> {
  private static final Signature EMPTY = new Signature("", List.of());

  private final String text;
  private final List<Type> types;

  private Signature(String text, List<Type> types) {
    this.text = text;
    this.types = List.copyOf(types);
  }

  /**
   * Checks and wraps a signature.
   *
   * @throws ValueException with the position and the cause, if it is not valid
   */
  public static Signature of(String signature) {
    int maybe = signature.indexOf('m');
    if (maybe >= 0) {
      throw new ValueException(
          "invalid signature "
              + TypeParser.quote(signature)
              + " at position "
              + maybe
              + ": D-Bus has no maybe type; use an array");
    }
    return new Signature(signature, TypeParser.sequence(signature));
  }

  static Signature orEmpty(String text) {
    List<Type> types = text.indexOf('m') < 0 ? TypeParser.sequenceOrNull(text) : null;
    return types == null ? EMPTY : new Signature(text, types);
  }

  /** The complete types, in order. */
  public List<Type> types() {
    return types;
  }

  @Override
  public int compareTo(Signature other) {
    return text.compareTo(other.text);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Signature that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** The signature itself. */
  @Override
  public String toString() {
    return text;
  }
}
