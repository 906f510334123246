/** How addresses find the embedded buses of this JVM. */
@NullMarked
package org.sdbus4j.embedded.internal;

import org.jspecify.annotations.NullMarked;
