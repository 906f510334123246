package org.sdbus4j.kdbus.internal.wire;

import java.util.List;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.BusTypes;
import org.sdbus4j.spi.Header;

/** The layout of a version 2 message, which is a GVariant of type {@code (yyyyuta{tv}v)}. */
public final class Version2Format {
  /** The most bytes in a message, as on a classic bus. */
  public static final int MAX_MESSAGE = 128 << 20;

  /** In the order of their codes, from 1. */
  static final List<MessageType> TYPES = List.of(MessageType.values());

  static final int TYPE = 1;
  static final int FLAGS = 2;
  static final int VERSION = 3;
  static final int COOKIE = 8;
  static final int FIELDS = 16;

  // The codes of the header fields.
  static final int PATH = 1;
  static final int INTERFACE = 2;
  static final int MEMBER = 3;
  static final int ERROR_NAME = 4;
  static final int REPLY_COOKIE = 5;
  static final int DESTINATION = 6;
  static final int SENDER = 7;
  static final int UNIX_FDS = 9;

  private static final int MAX_DEPTH = 64;

  private Version2Format() {}

  /** Whether a message of this type answers a call. */
  public static boolean isReply(MessageType type) {
    return type == MessageType.METHOD_RETURN || type == MessageType.ERROR;
  }

  /** Whether this is the header of a call whose sender waits for an answer. */
  public static boolean wantsReply(Header header) {
    return header.type() == MessageType.METHOD_CALL
        && (header.flags() & MessageFlag.NO_REPLY.bit()) == 0;
  }

  /**
   * Throws a {@link ValueException} if a variant or signature in a body holds what D-Bus cannot
   * carry.
   */
  static void requireBusValues(Variant body) {
    requireBusValues(body.reader(), -1);
  }

  private static void requireBusValues(ValueReader reader, int depth) {
    Type type = reader.nextType();
    if (type.code() == 'g') {
      requireDepth(depth);
      BusTypes.requireSignature(Type.tuple(reader.readSignature().toString()));
      return;
    }
    if (type.toString().indexOf('v') < 0 && type.toString().indexOf('g') < 0) {
      requireDepth(depth + depthOf(type));
      reader.skip();
      return;
    }
    requireDepth(depth + 1);
    switch (type.code()) {
      case 'v' -> BusTypes.requireType(reader.enterVariant());
      case 'a' -> reader.enterArray();
      case '{' -> reader.enterEntry();
      default -> reader.enterTuple();
    }
    while (reader.hasNext()) {
      requireBusValues(reader, depth + 1);
    }
    reader.exitContainer();
  }

  private static int depthOf(Type type) {
    if (type.isBasic()) {
      return 0;
    }
    if (type.code() == 'a') {
      return 1 + depthOf(type.element());
    }
    int deepest = 0;
    for (int i = 0; i < type.members().size(); i++) {
      deepest = Math.max(deepest, depthOf(type.members().get(i)));
    }
    return 1 + deepest;
  }

  private static void requireDepth(int depth) {
    if (depth > MAX_DEPTH) {
      throw new ValueException("D-Bus cannot carry values that nest deeper than 64 levels");
    }
  }
}
