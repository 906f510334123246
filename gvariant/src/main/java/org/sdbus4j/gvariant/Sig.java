package org.sdbus4j.gvariant;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives the wire type of a Java type where it is not the usual one.
 *
 * <p>It may stand on a use ({@code @Sig("u") long}, {@code List<@Sig("o") String>}), where it may
 * also describe a whole container ({@code @Sig("au") int[]}), or on the declaration of an enum
 * ({@code s}, {@code u}, {@code i}) or a record ({@code a{sv}}). A use overrides a declaration.
 * {@code @Sig("v")} puts any type inside a variant.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
// TYPE_USE covers a class in Java, but not in Kotlin.
@Target({ElementType.TYPE_USE, ElementType.TYPE})
public @interface Sig {
  /** One complete type. */
  String value();
}
