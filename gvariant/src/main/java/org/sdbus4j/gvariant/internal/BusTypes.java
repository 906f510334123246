package org.sdbus4j.gvariant.internal;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/** Which GVariant types are D-Bus types, in either wire format. */
public final class BusTypes {
  public static final int MAX_SIGNATURE = 255;
  public static final String TOO_DEEP = "arrays nest at most 32 deep, and so do structs";

  private static final int MAX_SIGNATURE_DEPTH = 32;

  private BusTypes() {}

  /** Throws a {@link ValueException} unless D-Bus has this type. */
  public static void requireType(Type type) {
    String text = type.toString();
    refuse(text, text.length() > MAX_SIGNATURE ? tooLong(text) : fault(type, 0, 0));
  }

  /** Throws a {@link ValueException} unless the tuple's members make a D-Bus signature. */
  public static void requireSignature(Type tuple) {
    String text = tuple.signature();
    refuse(text, text.length() > MAX_SIGNATURE ? tooLong(text) : membersFault(tuple, 0, 0));
  }

  /** Why the tuple's members are not all D-Bus types, or null if they are. */
  public static @Nullable String signatureFault(Type tuple) {
    return membersFault(tuple, 0, 0);
  }

  private static @Nullable String fault(Type type, int arrays, int structs) {
    if (arrays > MAX_SIGNATURE_DEPTH || structs > MAX_SIGNATURE_DEPTH) {
      return TOO_DEEP;
    }
    return switch (type.code()) {
      case 'm' -> "it has no maybe types; use an array of at most one element";
      case '{' -> "a dictionary entry must be the element of an array";
      case '(' ->
          type.members().size() == 0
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
    for (int i = 0; fault == null && i < container.members().size(); i++) {
      fault = fault(container.members().get(i), arrays, structs);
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
