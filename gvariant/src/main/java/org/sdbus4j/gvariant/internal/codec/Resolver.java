package org.sdbus4j.gvariant.internal.codec;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Lenient;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.gvariant.internal.codec.DictRecordCodec.Misfits;

/**
 * Builds the codec of a Java type, and refuses at once a type that has none.
 *
 * <p>A wire type may come with the Java type. One that is <i>required</i> must be met. One that is
 * only <i>seen</i> in the data tells where the variants are and which form a record has; it
 * converts nothing, so that a wrong type fails in the read, with its path.
 *
 * <p>A record may contain itself inside a {@code v}, whose type does not depend on its contents.
 * Such a circle is closed where a variant's contents are met for the second time.
 */
final class Resolver {
  private static final int DEEPEST_NESTING = 128;
  private static final int LARGEST_JAVA_TYPE = 4096;

  /** What is known of the wire type. */
  record Want(@Nullable Type type, boolean required) {
    static final Want NOTHING = new Want(null, false);

    char code() {
      return type == null ? 0 : type.code();
    }

    Want element() {
      return type != null && (code() == 'a' || code() == 'm')
          ? new Want(type.element(), required)
          : NOTHING;
    }

    Want member(int index, int count) {
      return type != null && (code() == '(' || code() == '{') && type.members().size() == count
          ? new Want(type.members().get(index), required)
          : NOTHING;
    }

    Type requiredOr(String usual) {
      return required && type != null ? type : Type.of(usual);
    }
  }

  private final boolean forCallers;

  /** The contents of each variant met so far. Those that are not set yet are being built. */
  private final Map<JavaType, ForwardCodec> variants = new HashMap<>();

  /** The records that are being built, back to the nearest variant. */
  private Set<JavaType> openRecords = new HashSet<>();

  private int recordDepth;
  private boolean circular;

  /**
   * With {@code forCallers}, the codec reads what callers send, so no record is {@link Lenient}.
   */
  Resolver(boolean forCallers) {
    this.forCallers = forCallers;
  }

  Codec<Object> resolve(JavaType java, Want want) {
    Codec<Object> codec = build(java, want);
    if (want.required && !codec.type().equals(want.type)) {
      throw new ValueException(
          java.raw().getSimpleName() + " is " + codec.type() + " and cannot be " + want.type);
    }
    return codec;
  }

  private Codec<Object> build(JavaType java, Want want) {
    Class<?> raw = java.raw();
    if (java.sig() != null) {
      Want stated = new Want(Type.of(java.sig()), true);
      return want.code() == 'v' && stated.code() != 'v'
          ? boxed(java)
          : resolve(java.annotated(null, java.codec()), stated);
    }
    Class<?> holder = java.codec();
    if (holder == null && raw.isAnnotationPresent(WithCodec.class)) {
      holder = raw.getAnnotation(WithCodec.class).value();
    }
    if (holder != null) {
      return boxedIfWanted(UserCodec.in(holder).carrying(raw), want);
    }
    if (raw == Object.class && want.type != null) {
      return DynamicCodec.of(want.type);
    }
    if (want.code() == 'v') {
      return raw == Variant.class ? resolve(java, Want.NOTHING) : boxed(java);
    }
    String usual = LeafCodec.usualType(raw);
    if (usual != null) {
      return orUsual(LeafCodec.of(raw, want.requiredOr(usual)), java);
    } else if (raw.isEnum()) {
      return EnumCodec.of(raw, want.required ? want.type : null);
    } else if (raw.isRecord()) {
      return record(java, want);
    }
    return raw.isArray() ? array(java, want) : container(java, want);
  }

  /** Where a leaf cannot be what is required, its usual codec makes the complaint. */
  private Codec<Object> orUsual(@Nullable Codec<Object> codec, JavaType java) {
    return codec != null ? codec : resolve(java, Want.NOTHING);
  }

  private Codec<Object> boxed(JavaType java) {
    ForwardCodec known = variants.get(java);
    if (known != null) {
      circular |= !known.isSet();
      return new BoxedCodec(known.isSet() ? known.target() : known);
    }
    Set<JavaType> earlier = new HashSet<>(variants.keySet());
    Set<JavaType> outside = openRecords;
    ForwardCodec contents = new ForwardCodec();
    variants.put(java, contents);
    openRecords = new HashSet<>();
    try {
      contents.set(resolve(java, Want.NOTHING));
      return new BoxedCodec(contents.target());
    } catch (ValueException e) {
      // An array gets a second try, which must not find codecs that lead to this one.
      variants.keySet().retainAll(earlier);
      throw e;
    } finally {
      openRecords = outside;
    }
  }

  private static Codec<Object> boxedIfWanted(Codec<Object> codec, Want want) {
    return want.code() == 'v' && codec.type().code() != 'v' ? new BoxedCodec(codec) : codec;
  }

  private Codec<Object> container(JavaType java, Want want) {
    Class<?> raw = java.raw();
    if (raw == List.class || raw == Collection.class || raw == Set.class) {
      Codec<Object> element = resolve(java.argument(0), want.element());
      return new CollectionCodec(Type.array(element.type()), element, raw == Set.class);
    }
    if (raw == Optional.class) {
      Codec<Object> element = resolve(java.argument(0), want.element());
      return new OptionalCodec(Type.maybe(element.type()), element);
    }
    if (raw != Map.class && raw != Map.Entry.class) {
      throw new ValueException(raw.getTypeName() + " has no wire type; " + fixFor(raw));
    }
    Want entry = raw == Map.class ? want.element() : want;
    Codec<Object> keys = resolve(java.argument(0), entry.member(0, 2));
    Codec<Object> values = resolve(java.argument(1), entry.member(1, 2));
    if (!keys.type().isBasic()) {
      throw new ValueException(
          "a key must have a basic type, not " + keys.type() + "; use a List of records instead");
    }
    Type type = Type.entry(keys.type(), values.type());
    return raw == Map.class
        ? new MapCodec(Type.array(type), keys, values)
        : new EntryCodec(type, keys, values);
  }

  private static String fixFor(Class<?> raw) {
    if (raw == Object.class) {
      return "for a value of any type use Variant, as in Map<String, Variant>; otherwise state the"
          + " type arguments (Codec.of takes a TypeToken), or add a @Sig";
    } else if (raw == float.class || raw == Float.class) {
      return "use double";
    } else if (raw == char.class || raw == Character.class) {
      return "use String or int";
    } else if (Collection.class.isAssignableFrom(raw) || Map.class.isAssignableFrom(raw)) {
      return "declare it as List, Set or Map";
    } else if (raw.getName().startsWith("org.freedesktop.dbus.")) {
      return "dbus-java's types work only in its own interfaces. Here use @Sig(\"u\") long and the"
          + " like, and Variant, ObjectPath and UnixFd of org.sdbus4j.gvariant";
    } else if (raw.isInterface()) {
      return "use a record, an ObjectPath for a remote object, or name a codec with @WithCodec";
    }
    KotlinClass kotlin = KotlinClass.of(raw);
    return kotlin != null ? kotlin.fix() : "use a record, or name a codec with @WithCodec";
  }

  /** In {@code @Sig("au") int[]} Java annotates the {@code int}, though the array is meant. */
  private Codec<Object> array(JavaType java, Want want) {
    JavaType inner = java.innermost();
    if (inner.codec() != null && UserCodec.in(inner.codec()).carries() == java.raw()) {
      return resolve(java.annotated(inner.sig(), inner.codec()), want);
    }
    if (inner.sig() == null || !inner.sig().startsWith("a")) {
      return arrayOfElements(java, want);
    }
    JavaType whole = java.withInnermost(inner.annotated(null, inner.codec()));
    try {
      return resolve(whole.annotated(inner.sig(), null), want);
    } catch (ValueException asWhole) {
      try {
        return arrayOfElements(java, want);
      } catch (ValueException asElement) {
        asWhole.addSuppressed(asElement);
        throw asWhole;
      }
    }
  }

  private Codec<Object> arrayOfElements(JavaType java, Want want) {
    Class<?> component = java.raw().getComponentType();
    Codec<Object> element = resolve(java.argument(0), want.element());
    Type type = Type.array(element.type());
    if (component.isPrimitive() && NumberArrayCodec.widthOf(element.type()) != 0) {
      if (element instanceof IntegerCodec integers) {
        return component == byte.class && integers.keepsBits()
            ? new LeafCodec(type, LeafCodec.Form.BYTES)
            : new NumberArrayCodec(type, component, integers);
      } else if (element instanceof LeafCodec) {
        return new NumberArrayCodec(type, component, null);
      }
    }
    return new ArrayCodec(new CollectionCodec(type, element, false), component);
  }

  private Codec<Object> record(JavaType java, Want want) {
    Class<?> raw = java.raw();
    boolean shared = !forCallers && want.type == null && java.arguments().isEmpty();
    Codec<Object> codec = shared ? Codecs.cached(raw) : null;
    if (codec != null) {
      return codec;
    }
    // A generic record may contain itself with ever larger arguments, and so never repeat.
    if (recordDepth == DEEPEST_NESTING || java.size() > LARGEST_JAVA_TYPE) {
      throw new ValueException(
          raw.getSimpleName() + " contains itself with ever larger types; use a Variant here");
    }
    if (!openRecords.add(java)) {
      throw new ValueException(
          "%1$s contains itself, which a wire type can only inside a variant; write @Sig(\"v\") %1$s"
              .formatted(raw.getSimpleName()));
    }
    recordDepth++;
    try {
      Want form = formOf(raw, want);
      codec = DictRecordCodec.TYPE.equals(form.type) ? dictionary(java) : tuple(java, form);
    } finally {
      recordDepth--;
      openRecords.remove(java);
    }
    // Other threads must not find a codec whose circle is still open, and may yet fail to close.
    return shared && !hasOpenCircle() ? Codecs.share(raw, codec) : codec;
  }

  private boolean hasOpenCircle() {
    return circular && !variants.values().stream().allMatch(ForwardCodec::isSet);
  }

  private static Want formOf(Class<?> record, Want want) {
    Sig declared = record.getAnnotation(Sig.class);
    if (declared == null || want.required || DictRecordCodec.TYPE.equals(want.type)) {
      return want;
    }
    Want stated = new Want(Type.of(declared.value()), true);
    return want.code() == '(' && stated.code() != '(' ? want : stated;
  }

  private Codec<Object> tuple(JavaType java, Want want) {
    RecordComponent[] components = java.raw().getRecordComponents();
    if (want.type != null
        && want.required
        && (want.code() != '(' || want.type.members().size() != components.length)) {
      throw new ValueException(
          java.raw().getSimpleName()
              + " cannot be "
              + want.type
              + "; it is a{sv} or a tuple of "
              + components.length);
    }
    List<Codec<Object>> codecs = new ArrayList<>();
    for (int i = 0; i < components.length; i++) {
      Want member = want.member(i, components.length);
      codecs.add(component(components[i], java.typeOf(components[i]), member));
    }
    return TupleRecordCodec.of(java.raw(), codecs);
  }

  private Codec<Object> dictionary(JavaType java) {
    List<Codec<Object>> codecs = new ArrayList<>();
    Set<Integer> optional = new HashSet<>();
    for (RecordComponent component : java.raw().getRecordComponents()) {
      JavaType value = java.typeOf(component);
      if (value.raw() == Optional.class) {
        optional.add(codecs.size());
        JavaType held = value.argument(0);
        value =
            held.annotated(
                held.sig() != null ? held.sig() : value.sig(),
                held.codec() != null ? held.codec() : value.codec());
      }
      codecs.add(component(component, value, new Want(BoxedCodec.VARIANT, true)));
    }
    Misfits usual =
        java.raw().isAnnotationPresent(Lenient.class) ? Misfits.TOLERATE : Misfits.ADVISE;
    return new DictRecordCodec(java.raw(), codecs, optional, forCallers ? Misfits.REFUSE : usual);
  }

  private Codec<Object> component(RecordComponent component, JavaType java, Want want) {
    try {
      return resolve(java, want);
    } catch (ValueException e) {
      throw Mismatch.atComponent(component.getDeclaringRecord(), component.getName(), e);
    }
  }
}
