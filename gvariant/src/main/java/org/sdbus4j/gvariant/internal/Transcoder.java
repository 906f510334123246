package org.sdbus4j.gvariant.internal;

import java.util.List;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;

/**
 * Copies values from any reader to any writer, with no tree in between. It recurses once for each
 * level of nesting, which every reader bounds.
 */
public final class Transcoder {
  private Transcoder() {}

  /**
   * Copies the next value. If the reader has descriptors, each {@code h} attaches the one that it
   * names to the writer; otherwise it is copied as a bare index.
   */
  public static void copy(ValueReader from, ValueWriter to) {
    copyChecked(from, to, from.descriptors());
  }

  /** Copies the next value, and each {@code h} in it as a bare index. */
  public static void copyKeepingHandles(ValueReader from, ValueWriter to) {
    copyChecked(from, to, List.of());
  }

  /** Hands over the descriptor that a handle names; a {@link ValueException} if there is none. */
  public static UnixFd descriptor(List<UnixFd> descriptors, int handle) {
    if (handle >= 0 && handle < descriptors.size()) {
      Descriptor.of(descriptors.get(handle)).take(); // First, so that it cannot expire any more.
    }
    return named(descriptors, handle);
  }

  private static UnixFd named(List<UnixFd> descriptors, int handle) {
    if (handle < 0 || handle >= descriptors.size()) {
      throw new ValueException(
          "handle " + handle + " names no descriptor: " + descriptors.size() + " are attached");
    }
    UnixFd found = descriptors.get(handle);
    if (Descriptor.of(found).isExpired()) {
      throw new ValueException(String.valueOf(Descriptor.of(found).closed().getMessage()));
    }
    return found;
  }

  private static void copyChecked(ValueReader from, ValueWriter to, List<UnixFd> descriptors) {
    Type type = from.nextType();
    // The writer alone would not notice an empty array of the wrong type.
    if (!type.equals(to.nextType())) {
      throw new ValueException("expected " + to.nextType() + ", found " + type);
    }
    copyValue(type, from, to, descriptors);
  }

  private static void copyValue(
      Type type, ValueReader from, ValueWriter to, List<UnixFd> descriptors) {
    switch (type.code()) {
      case 'b' -> to.writeBoolean(from.readBoolean());
      case 'y' -> to.writeByte(from.readByte());
      case 'n' -> to.writeShort(from.readShort());
      case 'q' -> to.writeUnsignedShort(from.readUnsignedShort());
      case 'i' -> to.writeInt(from.readInt());
      case 'u' -> to.writeUnsignedInt(from.readUnsignedInt());
      case 'x' -> to.writeLong(from.readLong());
      case 't' -> to.writeUnsignedLong(from.readUnsignedLong());
      case 'd' -> to.writeDouble(from.readDouble());
      case 's' -> to.writeString(from.readString());
      case 'o' -> to.writeObjectPath(from.readObjectPath());
      case 'g' -> to.writeSignature(from.readSignature());
      case 'h' -> {
        if (descriptors.isEmpty()) {
          to.writeHandle(from.readHandle());
        } else {
          to.writeUnixFd(named(descriptors, from.readHandle()));
        }
      }
      default -> {
        if (isNumberArray(type)) {
          to.writeFixedArray(from.readFixedArray());
          return;
        }
        open(type, from, to);
        while (from.hasNext()) {
          copyValue(from.nextType(), from, to, descriptors);
        }
        from.exitContainer();
        to.closeContainer();
      }
    }
  }

  /** Whether the cursors' {@code readFixedArray} and {@code writeFixedArray} take this type. */
  public static boolean isNumberArray(Type type) {
    return type.code() == 'a'
        && switch (type.element().code()) {
          case 'y', 'n', 'q', 'i', 'u', 'x', 't', 'd' -> true;
          default -> false;
        };
  }

  private static void open(Type type, ValueReader from, ValueWriter to) {
    switch (type.code()) {
      case 'a' -> {
        from.enterArray();
        to.openArray();
      }
      case 'm' -> {
        from.enterMaybe();
        to.openMaybe();
      }
      case '(' -> {
        from.enterTuple();
        to.openTuple();
      }
      case '{' -> {
        from.enterEntry();
        to.openEntry();
      }
      default -> to.openVariant(from.enterVariant());
    }
  }
}
