/** Objects that answer calls. */
@NullMarked
package org.sdbus4j.internal.object;

import org.jspecify.annotations.NullMarked;
