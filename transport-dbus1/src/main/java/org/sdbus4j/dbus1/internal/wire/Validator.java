package org.sdbus4j.dbus1.internal.wire;

import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.internal.Utf8;

/**
 * Walks over untrusted bytes and throws at the first that breaks the specification. It never looks
 * past its limit, and takes time in proportion to the bytes that it passes.
 */
final class Validator {
  private final byte[] bytes;
  private final boolean bigEndian;
  private int position;
  private int limit;

  /** Makes a validator for a stretch of a message. */
  Validator(byte[] message, int from, int to) {
    this.bytes = message;
    this.bigEndian = HeaderLayout.isBigEndian(message, 0);
    this.position = from;
    this.limit = to;
  }

  int position() {
    return position;
  }

  boolean hasRemaining() {
    return position < limit;
  }

  /** Passes over the members of a tuple, which lie inside {@code depth} containers. */
  void members(Type tuple, int depth) throws MalformedMessageException {
    for (int i = 0; i < tuple.members().size(); i++) {
      value(tuple.members().get(i), depth);
    }
  }

  /** Passes over a value that lies inside {@code depth} containers. */
  void value(Type type, int depth) throws MalformedMessageException {
    if (depth > Dbus1Format.MAX_DEPTH) {
      throw new MalformedMessageException.TooDeep("containers nest more than 64 deep");
    }
    switch (type.code()) {
      case 'b' -> {
        if ((int32() & ~1) != 0) {
          throw malformed("a boolean is neither 0 nor 1");
        }
      }
      case 's' -> string();
      case 'o' -> path();
      case 'g' -> signature();
      case 'v' -> value(variantType(), depth + 1);
      case 'a' -> array(type.element(), depth + 1);
      case '(', '{' -> {
        pad(8);
        members(type, depth + 1);
      }
      default -> number(Dbus1Format.plainSize(type.code()));
    }
  }

  void pad(int alignment) throws MalformedMessageException {
    int size = -position & (alignment - 1);
    if (size == 0) {
      return;
    }
    // Up to 7 bytes without a loop, which would cost more to set up than to run.
    int first = take(size);
    int last = position - 1;
    int bits = bytes[first] | bytes[first + (size >> 1)] | bytes[last];
    if (size > 3) {
      bits |= bytes[first + 1] | bytes[first + 2] | bytes[last - 2] | bytes[last - 1];
    }
    if (bits != 0) {
      throw malformed("padding is not zero");
    }
  }

  int int8() throws MalformedMessageException {
    return Byte.toUnsignedInt(bytes[take(1)]);
  }

  int int32() throws MalformedMessageException {
    return Dbus1Format.getInt(bytes, number(4), bigEndian);
  }

  /** Passes over text and its closing NUL, and returns where it starts. */
  int text(int length) throws MalformedMessageException {
    int start = take(length);
    if (int8() != 0) {
      throw malformed("a string does not end in NUL");
    }
    return start;
  }

  /** Passes over the signature of a variant, and returns the type in it. */
  Type variantType() throws MalformedMessageException {
    int length = int8();
    int start = text(length);
    Type letter = Signatures.letter(bytes, start, length);
    if (letter != null) {
      return letter;
    }
    Type tuple = Signatures.parse(bytes, start, length);
    if (tuple.members().size() != 1) {
      throw malformed("a variant holds " + tuple.members().size() + " types, not one");
    }
    return tuple.members().get(0);
  }

  MalformedMessageException malformed(String fault) {
    return new MalformedMessageException(fault + ", before byte " + position);
  }

  private void signature() throws MalformedMessageException {
    int length = int8();
    Signatures.parse(bytes, text(length), length);
  }

  private void string() throws MalformedMessageException {
    int length = int32();
    if (!Utf8.isValid(bytes, text(length), length)) {
      throw malformed("a string holds NUL or is not UTF-8");
    }
  }

  private void path() throws MalformedMessageException {
    int length = int32();
    int start = text(length);
    boolean valid = bytes[start] == '/' && (length == 1 || bytes[start + length - 1] != '/');
    for (int at = start + 1; valid && at < start + length; at++) {
      byte c = bytes[at];
      valid = c == '/' ? bytes[at - 1] != '/' : isNameCharacter(c);
    }
    if (!valid) {
      throw malformed("an object path is invalid");
    }
  }

  private static boolean isNameCharacter(byte c) {
    int lower = c | 0x20;
    return (lower >= 'a' && lower <= 'z') || (c >= '0' && c <= '9') || c == '_';
  }

  private void array(Type element, int depth) throws MalformedMessageException {
    int length = int32();
    if (length < 0 || length > Dbus1Format.MAX_ARRAY) {
      throw malformed("an array is longer than 64 MiB");
    }
    pad(Dbus1Format.alignment(element.code()));
    int start = take(length);
    int width = Dbus1Format.plainSize(element.code());
    if (width == 0) {
      int outerLimit = limit;
      limit = position;
      position = start;
      if (isVardictEntry(element) && depth + 2 <= Dbus1Format.MAX_DEPTH) {
        vardictEntries(depth + 2);
      } else {
        while (hasRemaining()) {
          value(element, depth);
        }
      }
      limit = outerLimit;
    } else if (length % width != 0) {
      throw malformed("an array ends within an element");
    }
  }

  private static boolean isVardictEntry(Type type) {
    return type.code() == '{'
        && type.members().get(0).code() == 's'
        && type.members().get(1).code() == 'v';
  }

  /** Passes over the entries of an {@code a{sv}}, most of them without recursion. */
  private void vardictEntries(int contentsDepth) throws MalformedMessageException {
    while (hasRemaining()) {
      pad(8);
      string();
      Type contents = variantType();
      int size = Dbus1Format.plainSize(contents.code());
      if (size != 0) {
        number(size);
      } else if (contents.code() == 's') {
        string();
      } else {
        value(contents, contentsDepth);
      }
    }
  }

  private int number(int size) throws MalformedMessageException {
    pad(size);
    return take(size);
  }

  private int take(int size) throws MalformedMessageException {
    if (size < 0 || size > limit - position) {
      throw malformed("a value reaches past the end of what holds it");
    }
    position += size;
    return position - size;
  }
}
