/** Typed clients, and the feeds that follow a remote service. */
@NullMarked
package org.sdbus4j.internal.proxy;

import org.jspecify.annotations.NullMarked;
