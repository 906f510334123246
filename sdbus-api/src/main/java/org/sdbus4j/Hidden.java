package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Leaves a method, signal or property out of a service's introspection data, and a property out of
 * GetAll, GetManagedObjects and InterfacesAdded too. Whoever knows the name can still use the
 * member, so this is no {@link Guard}. One of a property's methods is enough to say it. Compare
 * {@code SD_BUS_VTABLE_HIDDEN}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Hidden {}
