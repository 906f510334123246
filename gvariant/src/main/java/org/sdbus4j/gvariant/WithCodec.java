package org.sdbus4j.gvariant;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Names the codec of a class, or of one use of a type. A use overrides a declaration. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
// TYPE_USE covers a class in Java, but not in Kotlin.
@Target({ElementType.TYPE_USE, ElementType.TYPE})
public @interface WithCodec {
  /**
   * A class that implements {@link Codec} and has a constructor without parameters, or one that
   * holds the codec in a static field named {@code CODEC}.
   */
  Class<?> value();
}
