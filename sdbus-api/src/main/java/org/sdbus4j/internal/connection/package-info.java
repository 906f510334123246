/** The concurrent core: who reads, who writes, and where callbacks run. */
@NullMarked
package org.sdbus4j.internal.connection;

import org.jspecify.annotations.NullMarked;
