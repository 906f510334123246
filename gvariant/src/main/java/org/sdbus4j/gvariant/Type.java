package org.sdbus4j.gvariant;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One complete, definite type, such as {@code s}, {@code a{sv}} or {@code (ii)}.
 *
 * <p>Types are immutable, and equal when their strings are. Containers nest at most 128 deep, as in
 * GLib. Every D-Bus type is a type here; a bus refuses the rest (maybes, empty tuples, entries
 * outside an array) when they are sent.
 */
public final class Type {
  /** GLib's limit on nesting, for types and for values. */
  static final int MAX_DEPTH = 128;

  private static final Type[] NO_MEMBERS = {};
  private static final @Nullable Type[] LETTERS = new Type[128];

  static {
    String codes = "bynqiuhxtdsogv";
    String sizes = "11224448880000";
    for (int i = 0; i < codes.length(); i++) {
      LETTERS[codes.charAt(i)] = new Type(codes.charAt(i), sizes.charAt(i) - '0');
    }
  }

  static final Type UNIT = new Type("()", 0, 2, NO_MEMBERS);

  final char code;

  /** The members of a tuple or entry, or the one element type of an array or maybe. */
  final Type[] children;

  /** The GVariant alignment, less one. */
  final int alignMask;

  /** The size that all values have in GVariant, or 0 if it varies. */
  final int fixedSize;

  /** How many framing offsets a tuple or entry stores. */
  final int offsetCount;

  /** The index of the last child whose size varies, or -1. */
  final int lastVariable;

  /** Levels of nesting as GLib counts them: 1 for a letter, but 0 for {@code ()} and for a key. */
  final int depth;

  final boolean holdsVariant;

  // Nested types share the outermost string, or deep nesting would multiply the memory of a long
  // one.
  private final String source;
  private final int start;
  private final int end;
  private @Nullable String text;
  private @Nullable String signature;
  private @Nullable List<Type> members;

  private Type(char letter, int size) {
    source = String.valueOf(letter);
    start = 0;
    end = 1;
    code = letter;
    children = NO_MEMBERS;
    alignMask = letter == 'v' ? 7 : Math.max(size - 1, 0);
    fixedSize = size;
    offsetCount = 0;
    lastVariable = -1;
    depth = 1;
    holdsVariant = letter == 'v';
  }

  /** Makes the container type that is spelt between two positions of a valid type string. */
  Type(String source, int start, int end, Type[] children) {
    this.source = source;
    this.start = start;
    this.end = end;
    this.children = children;
    code = source.charAt(start);
    int mask = 0;
    int levels = 0;
    int variable = -1;
    int offsets = 0;
    long size = 0;
    boolean variant = false;
    for (int i = 0; i < children.length; i++) {
      Type child = children[i];
      mask |= child.alignMask;
      levels = Math.max(levels, child.depth + 1);
      variant |= child.holdsVariant;
      size = child.align(size) + child.fixedSize;
      if (child.fixedSize == 0) {
        variable = i;
        offsets += i < children.length - 1 ? 1 : 0;
      }
    }
    alignMask = mask;
    depth = code == '{' ? children[1].depth + 1 : levels;
    holdsVariant = variant;
    lastVariable = variable;
    offsetCount = offsets;
    boolean fixed = variable < 0 && (code == '(' || code == '{');
    fixedSize = fixed ? Math.toIntExact(Math.max((size + mask) & ~mask, 1)) : 0;
  }

  /**
   * Parses exactly one complete type.
   *
   * @throws ValueException with the position and the cause, if the string is anything else
   */
  public static Type of(String type) {
    Type letter = type.length() == 1 ? letter(type.charAt(0)) : null;
    return letter != null ? letter : TypeCache.type(type);
  }

  /** The tuple of the types in a signature: {@code (us)} for "us", and {@code ()} for "". */
  public static Type tuple(String signature) {
    return TypeCache.tuple(signature);
  }

  /** The tuple with these members. */
  public static Type tuple(List<Type> members) {
    StringBuilder text = new StringBuilder("(");
    for (Type member : members) {
      text.append(member.source, member.start, member.end);
    }
    return of(text.append(')').toString());
  }

  /** The array of this element. */
  public static Type array(Type element) {
    return of("a".concat(element.toString()));
  }

  /** The maybe of this element. */
  public static Type maybe(Type element) {
    return of("m".concat(element.toString()));
  }

  /** The dictionary entry with this key, which must be basic, and this value. */
  public static Type entry(Type key, Type value) {
    return of("{".concat(key.toString()).concat(value.toString()).concat("}"));
  }

  /** The type that this one character spells, if any. */
  static @Nullable Type letter(int code) {
    return code >= 0 && code < LETTERS.length ? LETTERS[code] : null;
  }

  /** The first character of the type string. */
  public char code() {
    return code;
  }

  /** Whether this is a number, a boolean, a handle or a kind of string, and so can be a key. */
  public boolean isBasic() {
    return end - start == 1 && code != 'v';
  }

  /** The element of an array or maybe; a {@link ValueException} for any other type. */
  public Type element() {
    if (code != 'a' && code != 'm') {
      throw new ValueException("expected an array or a maybe, found " + this);
    }
    return children[0];
  }

  /** The members of a tuple or entry; a {@link ValueException} for any other type. */
  public List<Type> members() {
    List<Type> known = members;
    if (known == null) {
      known = List.of(requireMembers());
      members = known;
    }
    return known;
  }

  private Type[] requireMembers() {
    if (!hasMembers()) {
      throw new ValueException("expected a tuple or a dictionary entry, found " + this);
    }
    return children;
  }

  boolean hasMembers() {
    return code == '(' || code == '{';
  }

  /** A tuple's members without the parentheses; for any other type, its string. */
  public String signature() {
    String known = signature;
    if (known == null) {
      known = code == '(' ? source.substring(start + 1, end - 1) : toString();
      signature = known;
    }
    return known;
  }

  /** The first position at or after this one where a value of this type may start. */
  long align(long position) {
    return (position + alignMask) & ~alignMask;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other || (other instanceof Type that && code == that.code && sameText(that));
  }

  private boolean sameText(Type that) {
    String theirs = that.toString();
    boolean same = toString().equals(theirs);
    // A codec compares types for each element. With one string for both, only the first costs.
    if (same && theirs.length() > Framing.LONGEST_LENIENT_TYPE) {
      text = theirs;
    }
    return same;
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  /** The type string. */
  @Override
  public String toString() {
    String known = text;
    if (known == null) {
      known = source.substring(start, end);
      text = known;
    }
    return known;
  }
}
