package org.sdbus4j.smack.junit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.condition.EnabledIf;

/** Runs a test only where the kernel has Smack and smackfs is mounted, and skips it elsewhere. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@EnabledIf(
    value = "org.sdbus4j.smack.Smackfs#isMounted",
    disabledReason = "This needs a kernel with Smack, and smackfs mounted")
public @interface EnabledOnSmack {}
