/** A connection to a kdbus bus, as a transport. */
@NullMarked
package org.sdbus4j.kdbus.internal.connection;

import org.jspecify.annotations.NullMarked;
