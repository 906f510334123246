package org.sdbus4j.gvariant;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Recently parsed types.
 *
 * <p>Type strings come from peers and files, so the memory is bounded: a string has two places to
 * be, a newcomer evicts, and long strings are not kept. Types are immutable, so threads may race on
 * the slots without a lock; the loser parses again.
 */
final class TypeCache {
  private static final int SLOTS = 512;
  private static final int LONGEST_KEPT = 257;

  private static final @Nullable Type[] BY_STRING = new Type[SLOTS];
  private static final @Nullable Type[] BY_SIGNATURE = new Type[SLOTS];

  private TypeCache() {}

  static Type type(String text) {
    int slot = slot(text.hashCode());
    for (int i = slot; i < slot + 2; i++) {
      Type known = BY_STRING[i];
      if (known != null && known.toString().equals(text)) {
        return known;
      }
    }
    return keep(BY_STRING, slot, TypeParser.single(text));
  }

  static Type tuple(String signature) {
    int slot = slot(signature.hashCode());
    for (int i = slot; i < slot + 2; i++) {
      Type known = BY_SIGNATURE[i];
      if (known != null && known.signature().equals(signature)) {
        return known;
      }
    }
    // Parsed without the parentheses first, so that an error's position is in the caller's string.
    List<Type> members = TypeParser.sequence(signature);
    return keep(BY_SIGNATURE, slot, Type.tuple(members));
  }

  /** The type that these bytes spell, or null if they spell none. A hit allocates nothing. */
  static @Nullable Type spelt(Source source, int start, int end) {
    if (end - start == 1) {
      return Type.letter(source.byteAt(start));
    }
    int hash = 0;
    for (int i = start; i < end; i++) {
      hash = 31 * hash + source.byteAt(i);
    }
    int slot = slot(hash);
    for (int i = slot; i < slot + 2; i++) {
      Type known = BY_STRING[i];
      if (known != null && source.spells(start, end, known.toString())) {
        return known;
      }
    }
    String text = source.decode(start, end);
    Type parsed = text == null ? null : TypeParser.singleOrNull(text);
    return parsed == null ? null : keep(BY_STRING, slot, parsed);
  }

  private static int slot(int hash) {
    return ((hash * 0x9e3779b9) >>> 16) & (SLOTS - 2);
  }

  private static Type keep(@Nullable Type[] table, int slot, Type type) {
    if (type.toString().length() <= LONGEST_KEPT) {
      table[slot + 1] = table[slot];
      table[slot] = type;
    }
    return type;
  }
}
