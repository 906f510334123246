/** The parts behind a {@code Bus}, and its lifetime. */
@NullMarked
package org.sdbus4j.internal.bus;

import org.jspecify.annotations.NullMarked;
