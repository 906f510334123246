package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method as a signal. The method has no parameters and returns a {@code Flux}. Each element
 * is the signal's single argument, or a record of its arguments.
 *
 * <p>On a proxy, the stream emits that object's signals that have the right signature. On a
 * service, the library subscribes to the stream while the object is exported, and broadcasts each
 * element.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Signal {}
