/** Reactor streams. Nothing outside a method that returns one may touch this package. */
@NullMarked
package org.sdbus4j.internal.stream;

import org.jspecify.annotations.NullMarked;
