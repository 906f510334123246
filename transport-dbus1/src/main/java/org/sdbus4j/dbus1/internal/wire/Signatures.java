package org.sdbus4j.dbus1.internal.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/** Which GVariant types are D-Bus types, and the types that signatures on the wire spell. */
final class Signatures {
  private static final String TOO_DEEP = "arrays nest at most 32 deep, and so do structs";

  /** Entries are immutable, so threads share the table without a lock. */
  private static final @Nullable Known[] KNOWN = new Known[256];

  @SuppressWarnings("ArrayRecordComponent") // Private, and never compared as a whole.
  private record Known(byte[] signature, Type tuple) {}

  private Signatures() {}

  /** Throws a {@link ValueException} unless D-Bus has this type. */
  static void requireType(Type type) {
    String text = type.toString();
    refuse(text, text.length() > Wire.MAX_SIGNATURE ? tooLong(text) : fault(type, 0, 0));
  }

  /** Throws a {@link ValueException} unless the tuple's members make a D-Bus signature. */
  static void requireSignature(Type tuple) {
    String text = tuple.signature();
    refuse(text, text.length() > Wire.MAX_SIGNATURE ? tooLong(text) : membersFault(tuple, 0, 0));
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
      Type tuple = Type.tupleOf(signature);
      fault = membersFault(tuple, 0, 0);
      if (fault == null) {
        return tuple;
      }
    } catch (ValueException e) {
      // Parsing has a depth limit of its own, which a signature with so few arrays cannot reach.
      fault = arrayCount(signature) > Wire.MAX_DEPTH ? TOO_DEEP : e.getMessage();
    }
    String cause = "invalid signature: " + fault;
    throw TOO_DEEP.equals(fault)
        ? new MalformedMessageException.TooDeep(cause)
        : new MalformedMessageException(cause);
  }

  private static int arrayCount(String signature) {
    return signature.length() - signature.replace("a", "").length();
  }

  private static @Nullable String fault(Type type, int arrays, int structs) {
    if (arrays > Wire.MAX_SIGNATURE_DEPTH || structs > Wire.MAX_SIGNATURE_DEPTH) {
      return TOO_DEEP;
    }
    return switch (type.code()) {
      case 'm' -> "it has no maybe types; use an array of at most one element";
      case '{' -> "a dictionary entry must be the element of an array";
      case '(' ->
          type.memberCount() == 0
              ? "a struct must have at least one member"
              : membersFault(type, arrays, structs + 1);
      case 'a' ->
          type.element().code() == '{'
              ? membersFault(type.element(), arrays + 1, structs + 1)
              : fault(type.element(), arrays + 1, structs);
      default -> null;
    };
  }

  private static @Nullable String membersFault(Type container, int arrays, int structs) {
    String fault = null;
    for (int i = 0; fault == null && i < container.memberCount(); i++) {
      fault = fault(container.member(i), arrays, structs);
    }
    return fault;
  }

  private static String tooLong(String signature) {
    return "a signature has at most 255 bytes, and this one has " + signature.length();
  }

  private static void refuse(String signature, @Nullable String fault) {
    if (fault != null) {
      throw new ValueException("D-Bus cannot carry '" + signature + "': " + fault);
    }
  }
}
