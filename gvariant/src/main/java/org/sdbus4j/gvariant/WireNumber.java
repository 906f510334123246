package org.sdbus4j.gvariant;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The number of an enum constant whose enum has an integer {@link Sig}. Either every constant of an
 * enum has one, or none has and their ordinals are used.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface WireNumber {
  /** The number on the wire. */
  long value();
}
