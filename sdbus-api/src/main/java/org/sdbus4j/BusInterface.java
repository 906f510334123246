package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a Java interface as a D-Bus interface, for both {@link Bus#proxy} and {@link Bus#export}.
 *
 * <p>Each abstract method is a D-Bus method, unless it has {@link Property} or {@link Signal}. It
 * returns its result directly, or in a {@code CompletableFuture} or {@code Mono}. A record result
 * means several out arguments; with {@code @Sig} on the return type it is one argument. A default
 * method runs locally unless it has one of these annotations or {@link Member}.
 *
 * <p>A service must close the file descriptors in its arguments, and a client those in a result.
 * The library closes a {@code UnixFd} that a service's method returns after sending it, so return a
 * {@code duplicate()} if you want to keep yours. It does not close descriptors in properties and
 * signals, or in a result that has descriptors only inside variants.
 *
 * <p>An interface that extends several such interfaces represents all of them.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface BusInterface {
  /** The D-Bus name, which need not resemble the Java one. */
  String value();

  /** Exceptions with {@link BusError} that any method may fail with, besides those it declares. */
  Class<? extends Exception>[] errors() default {};
}
