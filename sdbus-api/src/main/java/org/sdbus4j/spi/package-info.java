/**
 * The interfaces that a transport implements. Start at {@link org.sdbus4j.spi.TransportProvider}.
 * An application needs at most {@link org.sdbus4j.spi.Address#escape} from this package.
 *
 * <p>Later releases may add abstract methods to the interfaces that are documented as implemented
 * by the library. The other interfaces gain only default methods.
 */
@NullMarked
package org.sdbus4j.spi;

import org.jspecify.annotations.NullMarked;
