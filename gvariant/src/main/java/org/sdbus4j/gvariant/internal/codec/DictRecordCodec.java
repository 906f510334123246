package org.sdbus4j.gvariant.internal.codec;

import java.lang.System.Logger.Level;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.reflect.RecordComponent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireName;

/**
 * Carries a record as an {@code a{sv}} with one entry for each component.
 *
 * <p>An empty {@code Optional} has no entry. Reading passes over unknown and repeated keys, and
 * refuses data that lacks any other component.
 */
final class DictRecordCodec implements Codec<Object> {
  static final Type TYPE = Type.of("a{sv}");

  /** What to do with an entry whose type is not the declared one. */
  enum Misfits {
    /** Refuse it, in words for the caller of a service. */
    REFUSE,
    /** Refuse it, in words for the record's author. */
    ADVISE,
    /** Convert it, or else leave it out if it is optional. */
    TOLERATE
  }

  private record Slot(
      int index,
      String name,
      String key,
      boolean optional,
      Codec<Object> codec,
      MethodHandle accessor,
      AtomicBoolean warned) {}

  private final Class<?> record;
  private final Misfits misfits;
  private final Slot[] slots;
  private final Map<String, Slot> byKey = new HashMap<>();
  private final MethodHandle constructor;

  /** Takes a codec of type {@code v} for each component, or for what its optional holds. */
  DictRecordCodec(
      Class<?> record, List<Codec<Object>> codecs, Set<Integer> optional, Misfits misfits) {
    this.misfits = misfits;
    this.record = record;
    RecordComponent[] components = record.getRecordComponents();
    slots = new Slot[components.length];
    for (int i = 0; i < slots.length; i++) {
      String name = components[i].getName();
      String key = Members.wireName(KotlinClass.annotationOf(components[i], WireName.class), name);
      MethodHandle accessor =
          Members.accessor(components[i]).asType(MethodType.genericMethodType(1));
      slots[i] =
          new Slot(
              i, name, key, optional.contains(i), codecs.get(i), accessor, new AtomicBoolean());
      Slot twin = byKey.put(key, slots[i]);
      if (twin != null) {
        throw Mismatch.atComponent(
            record,
            name,
            new ValueException(
                "the key '" + key + "' belongs to " + twin.name + "; give each its own @WireName"));
      }
    }
    constructor =
        Members.canonicalConstructor(record)
            .asType(MethodType.genericMethodType(slots.length))
            .asSpreader(Object[].class, slots.length);
  }

  @Override
  public Type type() {
    return TYPE;
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    Mismatch.check(writer.nextType(), TYPE);
    writer.openArray();
    for (Slot slot : slots) {
      try {
        writeEntry(writer, slot, (Object) slot.accessor.invokeExact(value));
      } catch (ValueException e) {
        throw Mismatch.atComponent(record, slot.name, e);
      } catch (Throwable e) {
        throw Members.failure(record, e);
      }
    }
    writer.closeContainer();
  }

  private static void writeEntry(ValueWriter writer, Slot slot, @Nullable Object component) {
    if (component == null) {
      throw Mismatch.of(slot.optional ? "an Optional" : "a value", "null");
    }
    Object value = slot.optional ? ((Optional<?>) component).orElse(null) : component;
    if (value != null) {
      writer.openEntry();
      writer.writeString(slot.key);
      slot.codec.write(writer, value);
      writer.closeContainer();
    }
  }

  @Override
  public Object read(ValueReader reader) {
    if (!reader.nextType().equals(TYPE)) {
      throw Mismatch.in(record, Mismatch.of(TYPE, reader.nextType()));
    }
    @Nullable Object[] values = new Object[slots.length];
    reader.enterArray();
    while (reader.hasNext()) {
      reader.enterEntry();
      Slot slot = byKey.get(reader.readString());
      if (slot != null && values[slot.index] == null) {
        try {
          values[slot.index] =
              misfits == Misfits.TOLERATE ? readLeniently(reader, slot) : readExactly(reader, slot);
        } catch (ValueException e) {
          throw Mismatch.atComponent(record, slot.name, e);
        }
      }
      reader.exitContainer();
    }
    reader.exitContainer();
    return construct(values);
  }

  private Object readExactly(ValueReader reader, Slot slot) {
    if (misfits == Misfits.REFUSE || !(slot.codec instanceof BoxedCodec boxed)) {
      return slot.codec.read(reader);
    }
    Type found = reader.enterVariant();
    try {
      // A user's codec may read more types than its own, so it gets to try.
      return boxed.readEntered(reader, found);
    } catch (ValueException e) {
      if (found.code() == boxed.contents().type().code() || BoxedCodec.isUnreadable(found)) {
        throw e;
      }
      throw new ValueException(
          e.getMessage()
              + "; to read other types too, mark "
              + record.getSimpleName()
              + " with @Lenient",
          e);
    }
  }

  /** Takes the value out first, since a cursor is of no use after a failure. */
  private @Nullable Object readLeniently(ValueReader reader, Slot slot) {
    Variant boxed = Variant.read(reader);
    try {
      return slot.codec instanceof BoxedCodec typed
          ? typed.contents().read(Conversion.to(typed.contents().type(), boxed).reader())
          : slot.codec.read(boxed.reader());
    } catch (ValueException e) {
      if (!slot.optional) {
        throw e;
      }
      if (!slot.warned.getAndSet(true)) {
        String cause = Mismatch.atComponent(record, slot.name, e).getMessage();
        System.getLogger("org.sdbus4j")
            .log(
                Level.WARNING,
                "The entry '%s' is read as absent, now and whenever it does not fit. %.300s"
                    .formatted(slot.key, cause)
                    .replaceAll("\\p{Cc}", "?"));
      }
      return null;
    }
  }

  private Object construct(@Nullable Object[] values) {
    for (Slot slot : slots) {
      if (slot.optional) {
        values[slot.index] = Optional.ofNullable(values[slot.index]);
      } else if (values[slot.index] == null) {
        throw Mismatch.atComponent(
            record,
            slot.name,
            new ValueException(
                "no entry '" + slot.key + "'; make the component an Optional if it may be absent"));
      }
    }
    try {
      return (Object) constructor.invokeExact(values);
    } catch (Throwable e) {
      throw Members.failure(record, e);
    }
  }
}
