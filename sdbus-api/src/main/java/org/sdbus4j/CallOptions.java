package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** How a proxy calls one method, or reads or writes one property. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CallOptions {
  /** The timeout, which overrides the proxy's. With 0, the proxy's timeout applies. */
  long timeoutMillis() default 0;

  /**
   * Flags to add to the proxy's flags. A method with {@link MessageFlag#NO_REPLY} must have no
   * result.
   */
  MessageFlag[] flags() default {};
}
