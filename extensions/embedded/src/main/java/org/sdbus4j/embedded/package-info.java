/** A bus inside the JVM, for tests and for programs that have no other. */
@NullMarked
package org.sdbus4j.embedded;

import org.jspecify.annotations.NullMarked;
