/** Ties the life of something in this process to the peers that use it. */
@NullMarked
package org.sdbus4j.track;

import org.jspecify.annotations.NullMarked;
