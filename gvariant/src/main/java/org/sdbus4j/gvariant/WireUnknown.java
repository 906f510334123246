package org.sdbus4j.gvariant;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The enum constant that is read for any name or number that no other constant has.
 *
 * <p>The value that was read is not kept. So the constant can be written only if it has a value of
 * its own: a {@link WireName} where the enum is a string, or a {@link WireNumber} where it is a
 * number. Otherwise writing it is a {@link ValueException}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface WireUnknown {}
