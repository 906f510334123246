package kotlin;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Stands for Kotlin's annotation, so that tests can write its class shapes in Java. */
@Retention(RetentionPolicy.RUNTIME)
public @interface Metadata {
  String[] d1() default {};

  String[] d2() default {};
}
