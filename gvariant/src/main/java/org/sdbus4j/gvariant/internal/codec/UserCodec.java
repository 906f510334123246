package org.sdbus4j.gvariant.internal.codec;

import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.ClassCache;

/**
 * The codec that a {@link WithCodec} names.
 *
 * @param carries the Java class that the codec declares, or null if that cannot be told
 */
record UserCodec(Codec<Object> codec, @Nullable Class<?> carries) {
  private static final ThreadLocal<Set<Class<?>>> LOADING = ThreadLocal.withInitial(HashSet::new);

  private static final ClassCache<UserCodec> BY_HOLDER =
      new ClassCache<>() {
        @Override
        protected UserCodec computeValue(Class<?> holder) {
          if (!LOADING.get().add(holder)) {
            throw circular(holder);
          }
          try {
            return load(holder);
          } catch (NoSuchFieldException | NoSuchMethodException e) {
            throw unusable(holder, e);
          } catch (ReflectiveOperationException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new ValueException("cannot make a " + holder.getName() + ": " + cause, cause);
          } finally {
            LOADING.get().remove(holder);
          }
        }
      };

  static UserCodec in(Class<?> holder) {
    return BY_HOLDER.get(holder);
  }

  /** Returns the codec, unless it is declared for another class. */
  Codec<Object> carrying(Class<?> javaType) {
    if (carries != null && carries != MethodType.methodType(javaType).wrap().returnType()) {
      throw new ValueException(
          "@WithCodec names a codec of "
              + carries.getTypeName()
              + "; name one of "
              + javaType.getTypeName());
    }
    return codec;
  }

  private static UserCodec load(Class<?> holder) throws ReflectiveOperationException {
    if (Codec.class.isAssignableFrom(holder)) {
      Object codec = Members.open(holder.getDeclaredConstructor(), holder).newInstance();
      return new UserCodec(Codecs.cast((Codec<?>) codec), carried(holder.getGenericInterfaces()));
    }
    Field field = holder.getDeclaredField("CODEC");
    if (!Modifier.isStatic(field.getModifiers())
        || !Codec.class.isAssignableFrom(field.getType())) {
      throw unusable(holder, null);
    }
    Codec<?> codec = (Codec<?>) Members.open(field, holder).get(null);
    if (codec == null) {
      throw circular(holder);
    }
    return new UserCodec(Codecs.cast(codec), carried(field.getGenericType()));
  }

  private static @Nullable Class<?> carried(java.lang.reflect.Type... declarations) {
    for (var declaration : declarations) {
      if (declaration instanceof ParameterizedType codec && codec.getRawType() == Codec.class) {
        var argument = codec.getActualTypeArguments()[0];
        var raw = argument instanceof ParameterizedType generic ? generic.getRawType() : argument;
        return raw instanceof Class<?> known ? known : null;
      }
    }
    return null;
  }

  private static ValueException unusable(Class<?> holder, @Nullable Throwable cause) {
    return new ValueException(
        holder.getName()
            + " gives no codec; let it implement Codec with a constructor without parameters,"
            + " or hold one in a static field CODEC",
        cause);
  }

  private static ValueException circular(Class<?> holder) {
    return new ValueException(
        "the codec in "
            + holder.getName()
            + " is needed before it is made; build it from the codec of another type");
  }
}
