/** Writes typed interfaces and records from introspection XML. */
@NullMarked
package org.sdbus4j.tools.generate;

import org.jspecify.annotations.NullMarked;
