/** What jnr-ffi must be able to see. It is not API. */
@NullMarked
package org.sdbus4j.linux.internal.libc;

import org.jspecify.annotations.NullMarked;
