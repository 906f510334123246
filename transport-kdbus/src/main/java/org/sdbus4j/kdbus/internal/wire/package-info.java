/** Version 2 messages and bloom filters. */
@NullMarked
package org.sdbus4j.kdbus.internal.wire;

import org.jspecify.annotations.NullMarked;
