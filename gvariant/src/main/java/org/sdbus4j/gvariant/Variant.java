package org.sdbus4j.gvariant;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.Transcoder;
import org.sdbus4j.gvariant.internal.codec.Codecs;
import org.sdbus4j.gvariant.internal.codec.DynamicCodec;
import org.sdbus4j.gvariant.internal.text.TextParser;
import org.sdbus4j.gvariant.internal.text.TextPrinter;

/**
 * An immutable value with its type: a lazy view on bytes in the GVariant format. Children share the
 * bytes of their parent, and any thread may use a variant.
 *
 * <p>Any byte sequence can be read. Damaged parts read as in GLib 2.74.6, mostly as the default of
 * its type (zero, "", "/", an empty array, {@code <()>}), and so does a {@code v} whose contents
 * would nest deeper than 128 levels. {@link #requireNormal()} refuses such data instead.
 *
 * <p>Reading a whole value takes time linear in its size, also for crafted data. One byte of an
 * array can stand for the default of a whole tuple, so one crafted byte can produce as many values
 * as a type string has characters: 255, or the length of the type that you pass. Three differences
 * from GLib keep that bound:
 *
 * <ul>
 *   <li>A {@code v} whose type string is longer than 255 bytes is checked when it is opened, and
 *       reads as {@code <()>} if it is damaged.
 *   <li>A tuple with such a type string is not in normal form if it needs offsets and has no bytes.
 *   <li>If two tuple members overlap and either holds a {@code v}, only the first is read.
 * </ul>
 */
public final class Variant {
  /** Longer lists are kept as bytes, which take a fraction of the memory. */
  private static final int MOST_DECODED_STRINGS = 32;

  private final Type type;

  /**
   * A basic value, or a short list of strings, that was read from another format. Its bytes are
   * made only if asked for.
   */
  private final @Nullable Object decoded;

  private final int start;
  private final int end;

  /** How many containers surround this value in its source. A short saves 8 bytes. */
  private final short depth;

  // What has been found out so far. Threads that race on these store values that are all true.
  private @Nullable Source source;
  private boolean knownNormal;
  private int orderedOffsets;
  private int hash;
  private @Nullable MemberBounds memberBounds;

  /** The start and end of each member. The final field makes the array safe to share. */
  private static final class MemberBounds {
    final int[] positions;

    MemberBounds(ChildCursor cursor) {
      positions = new int[2 * cursor.count()];
      for (int i = 0; i < positions.length; cursor.advance()) {
        positions[i++] = cursor.childStart;
        positions[i++] = cursor.childEnd;
      }
    }
  }

  Variant(Type type, Source source, int start, int end, int depth, boolean knownNormal) {
    this.type = Objects.requireNonNull(type, "type");
    this.source = source;
    this.start = start;
    this.end = end;
    this.depth = (short) depth;
    this.knownNormal = knownNormal;
    this.decoded = null;
  }

  private Variant(Type type, Object decoded) {
    this.type = type;
    this.decoded = decoded;
    this.start = 0;
    this.end = 0;
    this.depth = 0;
    this.knownNormal = true;
  }

  private static Variant ofNormal(Type type, byte[] bytes, List<UnixFd> descriptors) {
    return new Variant(type, new Source(bytes, false, descriptors), 0, bytes.length, 0, true);
  }

  /** As {@link #of(Type, Object)}, for a type string. */
  public static Variant of(String type, Object value) {
    return of(Type.of(type), value);
  }

  /**
   * A Java value as the given type; {@link Codec#dynamic} lists what fits. For a tuple of one
   * member you may pass the member itself. A value that fits both the tuple and the member is used
   * as the member.
   */
  public static Variant of(Type type, Object value) {
    return Codecs.toVariant(type, value);
  }

  /** A tuple or dictionary entry of these members. */
  public static Variant of(String tupleType, Object first, Object second, Object... rest) {
    return Codecs.toTuple(Type.of(tupleType), first, second, rest);
  }

  /** A Java value as its codec writes it. */
  public static <T> Variant of(Codec<T> codec, T value) {
    Objects.requireNonNull(value, "value");
    VariantWriter writer = new VariantWriter(codec.type(), false);
    codec.write(writer, value);
    return ofNormal(codec.type(), writer.finish(), writer.descriptors());
  }

  /**
   * The value of a text in GLib's format, whose type is inferred. Compare {@code g_variant_parse}.
   *
   * @throws ValueException with the position of the error and what was expected there
   */
  public static Variant parse(String text) {
    return TextParser.parse(null, text);
  }

  /** As {@link #parse(String)}, for a known type, so that the text needs no annotations. */
  public static Variant parse(Type type, String text) {
    return TextParser.parse(Objects.requireNonNull(type, "type"), text);
  }

  /** The value in a copy of these little-endian bytes. */
  public static Variant fromBytes(Type type, byte[] bytes) {
    return fromBytes(type, bytes, ByteOrder.LITTLE_ENDIAN);
  }

  /** The value in a copy of these bytes. To avoid the copy, wrap them in a {@link ByteBuffer}. */
  public static Variant fromBytes(Type type, byte[] bytes, ByteOrder order) {
    return fromBytes(type, ByteBuffer.wrap(bytes.clone()), order);
  }

  /** As {@link #fromBytes(Type, ByteBuffer, ByteOrder)}, always in little-endian order. */
  public static Variant fromBytes(Type type, ByteBuffer bytes) {
    return fromBytes(type, bytes, ByteOrder.LITTLE_ENDIAN);
  }

  /**
   * The value in the buffer's remaining bytes, which are neither copied nor read yet, and must not
   * change from now on. The buffer may be direct or a mapped file, and its position does not move.
   */
  public static Variant fromBytes(Type type, ByteBuffer bytes, ByteOrder order) {
    boolean bigEndian = order.equals(ByteOrder.BIG_ENDIAN);
    if (!bytes.hasArray()) {
      return new Variant(type, new Source(bytes, bigEndian), 0, bytes.remaining(), 0, false);
    }
    int start = bytes.arrayOffset() + bytes.position();
    Source source = new Source(bytes.array(), bigEndian, List.of());
    return new Variant(type, source, start, start + bytes.remaining(), 0, false);
  }

  /**
   * The value that a function writes. Descriptors that it writes are borrowed, not duplicated: keep
   * them open for as long as the value is in use.
   *
   * @throws ValueException unless the function writes exactly one complete value of the type
   */
  public static Variant build(Type type, Consumer<ValueWriter> contents) {
    VariantWriter writer = new VariantWriter(type, false);
    contents.accept(writer);
    return ofNormal(type, writer.finish(), writer.descriptors());
  }

  /**
   * Reads the next value from a reader of any format. Handles keep their numbers, and the value
   * shares the reader's descriptors.
   */
  public static Variant read(ValueReader reader) {
    if (reader instanceof VariantReader sameFormat) {
      return sameFormat.readValue();
    }
    Type type = reader.nextType();
    if (BasicValues.takes(type)) {
      return new Variant(type, DynamicCodec.readBasic(type.code, reader));
    }
    return type.code == 'a' && type.children[0].code == 's' && reader.descriptors().isEmpty()
        ? readStrings(type, reader)
        : transcode(type, reader);
  }

  private static Variant readStrings(Type type, ValueReader reader) {
    List<String> first = new ArrayList<>(4);
    reader.enterArray();
    while (reader.hasNext() && first.size() < MOST_DECODED_STRINGS) {
      first.add(reader.readString());
    }
    Variant value;
    if (reader.hasNext()) {
      VariantWriter writer = stringsWriter(type, first);
      while (reader.hasNext()) {
        writer.writeString(reader.readString());
      }
      writer.closeContainer();
      value = ofNormal(type, writer.finish(), List.of());
    } else {
      value = new Variant(type, first);
    }
    reader.exitContainer();
    return value;
  }

  /** A writer whose array has these strings and is still open. */
  private static VariantWriter stringsWriter(Type type, List<?> strings) {
    VariantWriter writer = new VariantWriter(type, false);
    writer.openArray();
    for (Object text : strings) {
      writer.writeString((String) text);
    }
    return writer;
  }

  private static Variant transcode(Type type, ValueReader reader) {
    VariantWriter writer = new VariantWriter(type, false);
    Transcoder.copyKeepingHandles(reader, writer);
    byte[] bytes = writer.finish();
    List<UnixFd> descriptors = reader.descriptors();
    return ofNormal(type, bytes, descriptors.isEmpty() ? List.of() : List.copyOf(descriptors));
  }

  /** The type of this value. */
  public Type type() {
    return type;
  }

  /** How many children this value has: 1 for a {@code v}, and 0 for a basic value. */
  public int size() {
    return switch (type.code) {
      case 'a', 'm' -> children().count();
      case 'v' -> 1;
      default -> type.children.length;
    };
  }

  /**
   * One child, as a view on the same bytes; child 0 of a {@code v} is the value inside it. This
   * takes constant time, once the offsets before the child have been checked, which happens once.
   *
   * @throws IndexOutOfBoundsException unless the index is below {@link #size()}
   */
  public Variant get(int index) {
    if (type.hasMembers() || type.isBasic()) {
      Objects.checkIndex(index, type.children.length);
      MemberBounds bounds = memberBounds;
      if (bounds == null) {
        bounds = new MemberBounds(children());
        memberBounds = bounds;
      }
      return child(
          type.children[index], bounds.positions[2 * index], bounds.positions[2 * index + 1]);
    }
    ChildCursor cursor = children();
    Objects.checkIndex(index, cursor.count());
    if (type.code == 'a') {
      int ordered = knownNormal ? cursor.count() : Math.max(orderedOffsets, 1);
      orderedOffsets = cursor.seekElement(index, ordered);
    }
    return child(Objects.requireNonNull(cursor.child), cursor.childStart, cursor.childEnd);
  }

  private Source source() {
    Source known = source;
    if (known == null) {
      known = new Source(encode(Objects.requireNonNull(decoded)), false, List.of());
      source = known;
    }
    return known;
  }

  private byte[] encode(Object value) {
    if (!(value instanceof ArrayList<?> strings)) {
      return BasicValues.bytes(type, value);
    }
    VariantWriter writer = stringsWriter(type, strings);
    writer.closeContainer();
    return writer.finish();
  }

  private int end() {
    return decoded == null ? end : source().arrayLength();
  }

  private Variant child(Type childType, int from, int to) {
    return new Variant(childType, source(), from, to, depth + 1, knownNormal);
  }

  private ChildCursor children() {
    ChildCursor cursor = new ChildCursor(source(), null, depth + 1);
    cursor.open(type, start, end());
    return cursor;
  }

  /**
   * The value of the first entry with this key, found by a linear search. If the dictionary's
   * values are of type {@code v}, this is the value inside. Compare {@code g_variant_lookup_value}.
   *
   * @throws ValueException unless this is a dictionary with keys of type s, o or g
   */
  public Optional<Variant> lookup(String key) {
    Type entry = type.code == 'a' ? type.children[0] : Type.UNIT;
    if (entry.code != '{' || entry.children[0].fixedSize != 0) {
      throw new ValueException("expected a dictionary with keys of type s, o or g, found " + type);
    }
    for (ChildCursor entries = children(); entries.child != null; entries.advance()) {
      ChildCursor members = entries.inner();
      members.open(entry, entries.childStart, entries.childEnd);
      if (key.equals(source().text(entry.children[0].code, members.childStart, members.childEnd))) {
        Variant value = child(entry, entries.childStart, entries.childEnd).get(1);
        return Optional.of(value.type.code == 'v' ? value.get(0) : value);
      }
    }
    return Optional.empty();
  }

  /**
   * The elements of an array as a read-only view in the data's byte order, without a copy. Compare
   * {@code g_variant_get_fixed_array}.
   *
   * @throws ValueException unless this is an array whose elements have a fixed size
   */
  public ByteBuffer fixedArray() {
    if (type.code != 'a' || type.children[0].fixedSize == 0) {
      throw new ValueException("expected an array of fixed-size elements, found " + type);
    }
    return source().elements(start, end(), type.children[0].fixedSize);
  }

  /** A new reader whose one value is this one. */
  public ValueReader reader() {
    return newReader();
  }

  private VariantReader newReader() {
    return new VariantReader(type, source(), start, end(), depth, knownNormal);
  }

  /**
   * Writes this value as the writer's next. If it has {@link #descriptors()}, each {@code h}
   * attaches the one that it names; otherwise handles are written as bare indexes.
   */
  public void writeTo(ValueWriter writer) {
    if (decoded != null) {
      Codec.dynamic(type).write(writer, decoded);
      return;
    }
    // A nested variant could end up too deep, and a handle may have to be renumbered.
    if (writer instanceof VariantWriter sameFormat
        && knownNormal
        && !type.holdsVariant
        && source().descriptors.isEmpty()
        && sameFormat.splice(type, source(), start, end())) {
      return;
    }
    if (BasicValues.takes(type)) {
      BasicValues.write(type, source(), start, end(), writer);
    } else {
      Transcoder.copy(newReader(), writer);
    }
  }

  /** This value in little-endian normal form, in a new array. */
  public byte[] toBytes() {
    return toBytes(ByteOrder.LITTLE_ENDIAN);
  }

  /** This value in normal form, in a new array. */
  public byte[] toBytes(ByteOrder order) {
    boolean bigEndian = order.equals(ByteOrder.BIG_ENDIAN);
    return bigEndian == source().bigEndian && isNormal()
        ? source().copy(start, end())
        : rewrite(bigEndian);
  }

  private byte[] rewrite(boolean bigEndian) {
    VariantWriter writer = new VariantWriter(type, bigEndian);
    Transcoder.copyKeepingHandles(newReader(), writer);
    return writer.finish();
  }

  /** Whether the bytes are undamaged. Compare {@code g_variant_is_normal_form}. */
  public boolean isNormal() {
    return firstFault() == null;
  }

  /** An equal value in normal form: this one, if it is. */
  public Variant normalize() {
    return isNormal() ? this : ofNormal(type, rewrite(false), source().descriptors);
  }

  /**
   * Returns this value if its bytes are in normal form.
   *
   * @throws ValueException with the offset of the first error and its cause, if they are not
   */
  public Variant requireNormal() {
    NormalForm.Fault fault = firstFault();
    if (fault != null) {
      throw new ValueException(
          "not in normal form at offset "
              + (fault.position() - start)
              + ": the value of type "
              + TypeParser.quote(fault.type().toString())
              + " "
              + fault.cause());
    }
    return this;
  }

  private NormalForm.@Nullable Fault firstFault() {
    if (knownNormal) {
      return null;
    }
    NormalForm.Fault fault = new NormalForm(source()).check(type, start, end(), depth);
    knownNormal = fault == null;
    return fault;
  }

  /** The descriptors that the handles in this value refer to. The value does not own them. */
  public List<UnixFd> descriptors() {
    return source().descriptors;
  }

  /** This value, with its handles referring to these descriptors. */
  public Variant withDescriptors(List<UnixFd> descriptors) {
    Source attached = source().withDescriptors(List.copyOf(descriptors));
    return new Variant(type, attached, start, end(), depth, knownNormal);
  }

  /**
   * Whether the other has the same type and reads the same, whatever its byte order or damage.
   * Doubles are compared by their bits and handles by their numbers, and the order of a
   * dictionary's entries counts.
   */
  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof Variant that
            && type.equals(that.type)
            && ValueEquality.equal(newReader(), that.newReader()));
  }

  @Override
  public int hashCode() {
    int known = hash;
    if (known == 0) {
      known = 31 * type.hashCode() + ValueEquality.hash(newReader());
      hash = known;
    }
    return known;
  }

  /**
   * This value, or the one inside any {@code v} around it, as a Java class. An integer of any type
   * converts if it fits, a {@code String} also comes from {@code o} and {@code g}, and a record
   * from a tuple or an {@code a{sv}}, where its components too are looked for inside a {@code v}.
   *
   * @throws ValueException with the path of what does not fit
   */
  public <T> T as(Class<T> javaType) {
    // The values of a dictionary are mostly basic, and need neither a cursor nor a codec. A t goes
    // the long way, since not every one fits a long.
    if (BasicValues.takes(type) && type.code != 't') {
      Object natural =
          decoded != null ? decoded : BasicValues.natural(type, source(), start, end());
      if (javaType == Object.class || javaType == natural.getClass()) {
        return javaType.cast(natural);
      }
    } else if (decoded instanceof ArrayList<?> strings
        && (javaType == Object.class || javaType == List.class)) {
      return javaType.cast(new ArrayList<>(strings));
    }
    return Codecs.fromVariant(this, javaType);
  }

  /**
   * Decodes this value with a codec. A {@code v} is unwrapped, unless the codec's type is {@code
   * v}.
   */
  public <T> T as(Codec<T> codec) {
    return Codecs.fromVariant(this, codec);
  }

  /** GLib's text without type annotations, which {@link #parse(Type, String)} reads back. */
  public String toPlainString() {
    return TextPrinter.print(reader(), false);
  }

  /** GLib's annotated text, which {@link #parse(String)} reads. Compare {@code g_variant_print}. */
  @Override
  public String toString() {
    return TextPrinter.print(reader(), true);
  }
}
