/** Introspection XML as records, in document order. */
@NullMarked
package org.sdbus4j.tools.introspection;

import org.jspecify.annotations.NullMarked;
