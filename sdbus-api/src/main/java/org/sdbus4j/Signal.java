package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method without parameters that returns a {@code Flux} as a signal. The elements are
 * records of its arguments, or its one argument.
 *
 * <p>On a proxy, the stream has the signals of that object that have the right signature. On a
 * service, it is subscribed to while the object is exported, and each element is broadcast.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Signal {}
