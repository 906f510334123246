package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Maps an exception class to a D-Bus error name.
 *
 * <p>A service that throws the exception sends that error, with the exception's message. A proxy
 * throws the exception for that error if the method's {@code throws} clause or {@link
 * BusInterface#errors()} lists the class. The class then needs a constructor that takes the
 * message.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface BusError {
  /** The error name, such as {@code org.example.Error.Busy}. */
  String value();
}
