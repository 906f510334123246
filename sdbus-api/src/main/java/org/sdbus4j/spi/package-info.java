/**
 * What a transport implements, starting at {@link org.sdbus4j.spi.TransportProvider}. Of all this,
 * an application needs at most {@link org.sdbus4j.spi.Address#escape}.
 *
 * <p>An interface that says that the library implements it may gain methods. The others gain only
 * default methods.
 */
@NullMarked
package org.sdbus4j.spi;

import org.jspecify.annotations.NullMarked;
