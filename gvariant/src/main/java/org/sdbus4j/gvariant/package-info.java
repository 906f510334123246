/** The type system that GVariant and D-Bus share, its values, and their Java forms. */
@NullMarked
package org.sdbus4j.gvariant;

import org.jspecify.annotations.NullMarked;
