package org.sdbus4j.gvariant.internal.codec;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;

/**
 * The codec of a wire type for Java values whose classes are only known when they arrive.
 *
 * <p>Strings and other basic values need no class beyond this one, which keeps a first call cheap.
 */
public final class DynamicCodec implements Codec<Object> {
  // Types also come from peers, so the cache must not grow with what they send.
  private static final int CACHED_TYPES = 1024;
  private static final int LONGEST_CACHED_TYPE = 255;
  private static final Map<Type, DynamicCodec> CACHE = new ConcurrentHashMap<>();

  private final Type type;
  private final char code;
  private final DynamicCodec[] parts;

  /** The typed codec of this container's natural Java form. A race only makes it twice. */
  private @Nullable Codec<Object> natural;

  private DynamicCodec(Type type) {
    this.type = type;
    this.code = type.code();
    if (code == 'a' || code == 'm') {
      parts = new DynamicCodec[] {of(type.element())};
    } else {
      parts = new DynamicCodec[code == '(' || code == '{' ? type.members().size() : 0];
      for (int i = 0; i < parts.length; i++) {
        parts[i] = of(type.members().get(i));
      }
    }
  }

  /** See {@link Codec#dynamic}. */
  public static DynamicCodec of(Type type) {
    DynamicCodec codec = CACHE.get(type);
    if (codec == null) {
      codec = new DynamicCodec(type);
      if (type.toString().length() <= LONGEST_CACHED_TYPE) {
        if (CACHE.size() >= CACHED_TYPES) {
          CACHE.clear();
        }
        CACHE.put(type, codec);
      }
    }
    return codec;
  }

  @Override
  public Type type() {
    return type;
  }

  @Override
  public void write(ValueWriter writer, @Nullable Object value) {
    if (value == null || !(writeDirectly(writer, value) || writeConverted(writer, value))) {
      throw Mismatch.ofValue(type, value);
    }
  }

  private boolean writeDirectly(ValueWriter writer, Object value) {
    if (code == 's' && value instanceof String text) {
      writer.writeString(text);
    } else if (code == 'i' && value instanceof Integer number) {
      writer.writeInt(number);
    } else if (code == 'v' && value instanceof Variant contents) {
      writer.writeVariant(contents);
    } else if (code == 'b' && value instanceof Boolean flag) {
      writer.writeBoolean(flag);
    } else if (code == 'd' && value instanceof Double number) {
      writer.writeDouble(number);
    } else if (code == 'o' && value instanceof ObjectPath path) {
      writer.writeObjectPath(path);
    } else if (code == 'g' && value instanceof Signature signature) {
      writer.writeSignature(signature);
    } else if (code == 'h' && value instanceof UnixFd descriptor) {
      writer.writeUnixFd(descriptor);
    } else {
      return false;
    }
    return true;
  }

  private boolean writeConverted(ValueWriter writer, Object value) {
    if (value instanceof Variant whole && whole.type().equals(type)) {
      whole.writeTo(writer);
      return true;
    }
    boolean written =
        switch (code) {
          case 'v' -> false;
          case 'a' -> writeArray(writer, value);
          case 'm' -> writeMaybe(writer, value);
          case '(', '{' -> writeMembers(writer, value);
          case 's', 'o', 'g' -> writeText(writer, value);
          default -> value instanceof Number number && IntegerCodec.writeAny(writer, type, number);
        };
    if (written || code == 'v') {
      return written;
    }
    Codec<Object> declared = Codecs.declaredFor(value, type);
    if (declared != null) {
      declared.write(writer, value);
    }
    return declared != null;
  }

  private boolean writeText(ValueWriter writer, Object value) {
    if (!(value instanceof CharSequence text)) {
      return false;
    }
    switch (code) {
      case 'o' -> writer.writeObjectPath(ObjectPath.of(text.toString()));
      case 'g' -> writer.writeSignature(Signature.of(text.toString()));
      default -> writer.writeString(text.toString());
    }
    return true;
  }

  private boolean writeArray(ValueWriter writer, Object value) {
    DynamicCodec element = parts[0];
    if (value instanceof Collection<?> elements) {
      CollectionCodec.write(writer, type, element, elements);
    } else if (value instanceof Object[] elements) {
      CollectionCodec.write(writer, type, element, Arrays.asList(elements));
    } else if (value instanceof Map<?, ?> && element.code == '{') {
      natural().write(writer, value);
    } else if (value instanceof byte[] bytes && element.code == 'y') {
      writer.writeBytes(bytes);
    } else if (value instanceof ByteBuffer || value.getClass().isArray()) {
      Class<?> javaType = value instanceof ByteBuffer ? ByteBuffer.class : value.getClass();
      Codecs.fitted(javaType, type).write(writer, value);
    } else {
      return false;
    }
    return true;
  }

  private boolean writeMaybe(ValueWriter writer, Object value) {
    natural().write(writer, value instanceof Optional<?> ? value : Optional.of(value));
    return true;
  }

  private boolean writeMembers(ValueWriter writer, Object value) {
    Object[] members;
    if (value instanceof Object[] array) {
      members = array;
    } else if (value instanceof List<?> list) {
      members = list.toArray();
    } else if (code == '{' && value instanceof Map.Entry<?, ?> entry) {
      members = new Object[] {entry.getKey(), entry.getValue()};
    } else {
      return false;
    }
    if (members.length != parts.length) {
      throw Mismatch.of(parts.length + " values for " + type, members.length);
    }
    if (code == '(') {
      writer.openTuple();
    } else {
      writer.openEntry();
    }
    for (int i = 0; i < parts.length; i++) {
      try {
        parts[i].write(writer, members[i]);
      } catch (ValueException e) {
        throw Mismatch.atIndex(i, e);
      }
    }
    writer.closeContainer();
    return true;
  }

  @Override
  public Object read(ValueReader reader) {
    return switch (code) {
      case 'v' -> reader.readVariant();
      case '(' -> readTuple(reader);
      case 'a', 'm', '{' -> natural().read(reader);
      default -> readBasic(code, reader);
    };
  }

  /** Reads a value of a basic type, which needs no codec and so no look-up of one. */
  public static Object readBasic(char code, ValueReader reader) {
    return switch (code) {
      case 'b' -> reader.readBoolean();
      case 'y' -> reader.readByte();
      case 'n' -> reader.readShort();
      case 'q' -> reader.readUnsignedShort();
      case 'i' -> reader.readInt();
      case 'u' -> reader.readUnsignedInt();
      case 'x' -> reader.readLong();
      case 't' -> reader.readUnsignedLong();
      case 'd' -> reader.readDouble();
      case 'o' -> reader.readObjectPath();
      case 'g' -> reader.readSignature();
      case 'h' -> reader.descriptors().isEmpty() ? reader.readHandle() : reader.readUnixFd();
      default -> reader.readString();
    };
  }

  private List<Object> readTuple(ValueReader reader) {
    Type found = Mismatch.peek(reader, type);
    if (found.members().size() != parts.length) {
      throw Mismatch.of(type, found);
    }
    List<Object> members = new ArrayList<>(parts.length);
    reader.enterTuple();
    for (DynamicCodec part : parts) {
      try {
        members.add(part.read(reader));
      } catch (ValueException e) {
        throw Mismatch.atIndex(members.size(), e);
      }
    }
    reader.exitContainer();
    return members;
  }

  private Codec<Object> natural() {
    Codec<Object> codec = natural;
    if (codec == null) {
      codec =
          switch (code) {
            case 'm' -> new OptionalCodec(type, parts[0]);
            case '{' -> new EntryCodec(type, parts[0], parts[1]);
            default -> naturalArray(parts[0]);
          };
      natural = codec;
    }
    return codec;
  }

  private Codec<Object> naturalArray(DynamicCodec element) {
    return switch (element.code) {
      case 'b' -> Codecs.fitted(boolean[].class, type);
      case 'y' -> Codecs.fitted(byte[].class, type);
      case 'n' -> Codecs.fitted(short[].class, type);
      case 'q', 'i' -> Codecs.fitted(int[].class, type);
      case 'u', 'x', 't' -> Codecs.fitted(long[].class, type);
      case 'd' -> Codecs.fitted(double[].class, type);
      case '{' -> new MapCodec(type, element.parts[0], element.parts[1]);
      default -> new CollectionCodec(type, element, false);
    };
  }
}
