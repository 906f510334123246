/** Sockets, waiting and native memory on 64-bit Linux, for the transports alone. */
@NullMarked
package org.sdbus4j.linux.internal;

import org.jspecify.annotations.NullMarked;
