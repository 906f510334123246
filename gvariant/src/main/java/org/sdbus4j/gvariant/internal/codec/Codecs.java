package org.sdbus4j.gvariant.internal.codec;

import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.TypeVariable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.gvariant.internal.ClassCache;

/**
 * Finds codecs, building each once.
 *
 * <p>A codec is kept with its class, so it holds no class loader longer than that class does.
 */
public final class Codecs {
  // The wire types that a class is read from may come from peers.
  private static final int FORMS_PER_CLASS = 64;

  /** The codecs of one class. */
  private static final class Shelf {
    final AtomicReference<@Nullable Codec<Object>> usual = new AtomicReference<>();
    final Map<Type, Codec<Object>> required = new ConcurrentHashMap<>();
    final Map<Type, Codec<Object>> seen = new ConcurrentHashMap<>();
  }

  private static final ClassCache<Shelf> SHELVES =
      new ClassCache<>() {
        @Override
        protected Shelf computeValue(Class<?> javaType) {
          return new Shelf();
        }
      };

  private Codecs() {}

  /** See {@link Codec#of(Class)}. */
  public static <T> Codec<T> of(Class<T> javaType) {
    Codec<Object> codec = cached(javaType);
    return cast(codec != null ? codec : share(javaType, usual(JavaType.of(javaType))));
  }

  /** See {@link Codec#of(TypeToken)}. */
  public static <T> Codec<T> of(TypeToken<T> token) {
    Class<?> subclass = token.getClass();
    Codec<Object> codec = cached(subclass);
    if (codec != null) {
      return cast(codec);
    }
    if (subclass.getSuperclass() != TypeToken.class
        || !(subclass.getAnnotatedSuperclass() instanceof AnnotatedParameterizedType stated)) {
      throw new ValueException(
          "A token must state its type, as in new TypeToken<List<String>>() {}");
    }
    KotlinClass.checkSupertypes(subclass);
    return cast(share(subclass, of(stated.getAnnotatedActualTypeArguments()[0])));
  }

  /** See {@link Codec#of(AnnotatedType)}. */
  public static Codec<Object> of(AnnotatedType javaType) {
    return usual(JavaType.of(javaType, Map.of()));
  }

  /**
   * The codec of a use with type variables. Each argument may refer to the variables before it.
   *
   * @param parameter whether the use is a parameter, which only a service reads
   */
  public static Codec<Object> of(
      AnnotatedType use, Map<TypeVariable<?>, AnnotatedType> arguments, boolean parameter) {
    Map<TypeVariable<?>, JavaType> variables = new HashMap<>();
    for (Map.Entry<TypeVariable<?>, AnnotatedType> argument : arguments.entrySet()) {
      variables.put(argument.getKey(), JavaType.of(argument.getValue(), variables));
    }
    return new Resolver(parameter).resolve(JavaType.of(use, variables), Resolver.Want.NOTHING);
  }

  /** See {@link Variant#of(Type, Object)}. */
  public static Variant toVariant(Type type, Object value) {
    Codec<Object> codec = DynamicCodec.of(type);
    if (type.code() != '(' || type.members().size() != 1) {
      return Variant.of(codec, value);
    }
    try {
      return Variant.of(codec, new Object[] {value});
    } catch (ValueException asMember) {
      try {
        return Variant.of(codec, value);
      } catch (ValueException asTuple) {
        asMember.addSuppressed(asTuple);
        throw asMember;
      }
    }
  }

  /** See {@link Variant#of(String, Object, Object, Object...)}. */
  public static Variant toTuple(Type type, Object first, Object second, Object[] rest) {
    if (type.code() != '(' && type.code() != '{') {
      throw new ValueException(
          "several values need a tuple type, not " + type + "; pass an array's elements as a List");
    }
    Object[] members = new Object[2 + rest.length];
    members[0] = first;
    members[1] = second;
    System.arraycopy(rest, 0, members, 2, rest.length);
    return Variant.of(DynamicCodec.of(type), members);
  }

  /** See {@link Variant#as(Codec)}. */
  public static <T> T fromVariant(Variant variant, Codec<T> codec) {
    return codec.read(codec.type().code() == 'v' ? variant.reader() : inside(variant));
  }

  /** See {@link Variant#as(Class)}. */
  public static <T> T fromVariant(Variant variant, Class<T> javaType) {
    if (javaType.isAnnotationPresent(WithCodec.class)) {
      return fromVariant(variant, of(javaType));
    }
    ValueReader reader = javaType == Variant.class ? variant.reader() : inside(variant);
    Type type = reader.nextType();
    Map<Type, Codec<Object>> known = shelf(javaType).seen;
    Codec<Object> codec = known.get(type);
    if (codec == null) {
      codec = keep(known, type, forReading(javaType, type));
    }
    T value = Codecs.<T>cast(codec).read(reader);
    // Nothing here declares that the long is unsigned.
    if (type.code() == 't' && codec instanceof IntegerCodec && value instanceof Long n && n < 0) {
      throw new ValueException(
          Long.toUnsignedString(n)
              + " does not fit in a long; reader().readUnsignedLong() gives its 64 bits");
    }
    return value;
  }

  private static ValueReader inside(Variant variant) {
    ValueReader reader = variant.reader();
    while (reader.nextType().code() == 'v') {
      reader.enterVariant();
    }
    return reader;
  }

  private static Codec<Object> forReading(Class<?> javaType, Type type) {
    if (javaType.isRecord()) {
      return resolve(javaType, type, false);
    } else if (javaType == List.class && type.code() == '(') {
      return DynamicCodec.of(type);
    }
    try {
      return fitted(javaType, type);
    } catch (ValueException e) {
      // The read will fail too, and can say where.
      return resolve(javaType, type, false);
    }
  }

  /** The codec of a class as exactly the given type. */
  static Codec<Object> fitted(Class<?> javaType, Type type) {
    Map<Type, Codec<Object>> known = shelf(javaType).required;
    Codec<Object> codec = known.get(type);
    return codec != null ? codec : keep(known, type, resolve(javaType, type, true));
  }

  /**
   * The codec of a record, an enum or a class with its own codec as the type, or null for others.
   */
  static @Nullable Codec<Object> declaredFor(Object value, Type type) {
    Class<?> c =
        value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
    boolean declared = c.isRecord() || c.isEnum() || c.isAnnotationPresent(WithCodec.class);
    return declared ? fitted(c, type) : null;
  }

  static @Nullable Codec<Object> cached(Class<?> javaType) {
    return shelf(javaType).usual.get();
  }

  /** Makes a codec the usual one of its class, or returns the one that came first. */
  static Codec<Object> share(Class<?> javaType, Codec<Object> codec) {
    return Objects.requireNonNullElse(shelf(javaType).usual.compareAndExchange(null, codec), codec);
  }

  @SuppressWarnings("unchecked") // Each codec is built for the Java type that it is cast to.
  static <T> Codec<T> cast(Codec<?> codec) {
    return (Codec<T>) codec;
  }

  private static Codec<Object> usual(JavaType javaType) {
    return new Resolver(false).resolve(javaType, Resolver.Want.NOTHING);
  }

  private static Codec<Object> resolve(Class<?> javaType, Type type, boolean required) {
    return new Resolver(false).resolve(JavaType.of(javaType), new Resolver.Want(type, required));
  }

  private static Codec<Object> keep(
      Map<Type, Codec<Object>> known, Type type, Codec<Object> codec) {
    if (known.size() >= FORMS_PER_CLASS) {
      known.clear();
    }
    known.put(type, codec);
    return codec;
  }

  private static Shelf shelf(Class<?> javaType) {
    return SHELVES.get(javaType);
  }
}
