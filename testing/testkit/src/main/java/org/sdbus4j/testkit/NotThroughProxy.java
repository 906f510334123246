package org.sdbus4j.testkit;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/** Marks a test that cannot hold through xdg-dbus-proxy, with or without a filter. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@Tag("not-through-proxy")
public @interface NotThroughProxy {
  /** The reason. */
  String value();
}
