package org.sdbus4j.gvariant;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Lets a record that is read from an {@code a{sv}} take entries of other types than it declares.
 *
 * <p>A value is converted if nothing is lost, such as a {@code t} for an {@code x}, or an {@code s}
 * for an {@code as}. Failing that, an {@code Optional} component is empty, which is logged once as
 * a warning, and any other component is a {@link ValueException}.
 *
 * <p>This changes nothing in writing, nor in the arguments of a method or setter that is served:
 * there the caller is told of its mistake.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Lenient {}
