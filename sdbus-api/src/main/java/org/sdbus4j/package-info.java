/** D-Bus connections. Start at {@link org.sdbus4j.Bus}. */
@NullMarked
package org.sdbus4j;

import org.jspecify.annotations.NullMarked;
