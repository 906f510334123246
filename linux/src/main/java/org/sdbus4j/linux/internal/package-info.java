/** What jnr-ffi must be able to see. It is not API. */
@NullMarked
package org.sdbus4j.linux.internal;

import org.jspecify.annotations.NullMarked;
