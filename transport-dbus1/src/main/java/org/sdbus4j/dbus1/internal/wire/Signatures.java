package org.sdbus4j.dbus1.internal.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.BusTypes;

/** The types that signatures on the wire spell. */
final class Signatures {

  /** Entries are immutable, so threads share the table without a lock. */
  private static final @Nullable Known[] KNOWN = new Known[256];

  private static final String LETTER_CODES = "bynqiuhxtdsogv";
  private static final @Nullable Type[] LETTERS = new Type[256];

  static {
    for (int i = 0; i < LETTER_CODES.length(); i++) {
      LETTERS[LETTER_CODES.charAt(i)] = Type.of(LETTER_CODES.substring(i, i + 1));
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Private, and never compared as a whole.
  private record Known(byte[] signature, Type tuple) {}

  private Signatures() {}

  /** The type that a signature of one byte spells, as those of most variants are; else null. */
  static @Nullable Type letter(byte[] bytes, int from, int length) {
    return length == 1 ? LETTERS[bytes[from] & 0xff] : null;
  }

  /** The tuple of the types in a signature, with no allocation if it was seen lately. */
  static Type parse(byte[] bytes, int from, int length) throws MalformedMessageException {
    int hash = 0;
    for (int i = from; i < from + length; i++) {
      hash = 31 * hash + bytes[i];
    }
    int slot = (hash ^ hash >>> 8) & (KNOWN.length - 1);
    Known known = KNOWN[slot];
    if (known == null
        || !Arrays.equals(known.signature, 0, known.signature.length, bytes, from, from + length)) {
      byte[] signature = Arrays.copyOfRange(bytes, from, from + length);
      known = new Known(signature, parse(new String(signature, ISO_8859_1)));
      KNOWN[slot] = known;
    }
    return known.tuple;
  }

  private static Type parse(String signature) throws MalformedMessageException {
    String fault;
    try {
      Type tuple = Type.tuple(signature);
      fault = BusTypes.signatureFault(tuple);
      if (fault == null) {
        return tuple;
      }
    } catch (ValueException e) {
      // Parsing has a depth limit of its own, which a signature with so few arrays cannot reach.
      fault = arrayCount(signature) > Dbus1Format.MAX_DEPTH ? BusTypes.TOO_DEEP : e.getMessage();
    }
    String cause = "invalid signature: " + fault;
    throw BusTypes.TOO_DEEP.equals(fault)
        ? new MalformedMessageException.TooDeep(cause)
        : new MalformedMessageException(cause);
  }

  private static int arrayCount(String signature) {
    return signature.length() - signature.replace("a", "").length();
  }
}
