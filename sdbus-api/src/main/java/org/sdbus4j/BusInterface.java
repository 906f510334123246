package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a Java interface as a D-Bus interface, for {@link Bus#proxy} and {@link Bus#export} alike.
 *
 * <p>Each abstract method is a D-Bus method, unless it has {@link Property} or {@link Signal}. It
 * returns its result, or a {@code CompletableFuture} or {@code Mono} of it. A record as a result
 * stands for several out arguments; with {@code @Sig} on that use it is one argument. A default
 * method stays local unless it has one of these annotations or {@link Member}.
 *
 * <p>A service owns the descriptors among its arguments, and a client those in a result. A {@code
 * UnixFd} that a service's method returns is closed once it is sent, so return a {@code
 * duplicate()} of one that is to be kept. That does not extend to properties and signals, nor to a
 * result that has descriptors only inside variants.
 *
 * <p>An interface that extends several such interfaces stands for all of them.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface BusInterface {
  /** The D-Bus name, which need not resemble the Java one. */
  String value();

  /** Exceptions with {@link BusError} that any method may end in, besides those it declares. */
  Class<? extends Exception>[] errors() default {};
}
