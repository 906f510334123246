package org.sdbus4j;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Omits a method, signal or property from a service's introspection data. A property is also
 * omitted from GetAll, GetManagedObjects and InterfacesAdded. Clients that know the name can still
 * use the member, so this does not replace a {@link Guard}. For a property, annotate any one of its
 * methods. Compare {@code SD_BUS_VTABLE_HIDDEN}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Hidden {}
