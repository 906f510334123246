/** Targets for Jazzer, one for each parser. */
@NullMarked
package org.sdbus4j.stress.fuzz;

import org.jspecify.annotations.NullMarked;
