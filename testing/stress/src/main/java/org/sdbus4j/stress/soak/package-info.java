/** Minutes of mixed load on one bus, while peers are killed. */
@NullMarked
package org.sdbus4j.stress.soak;

import org.jspecify.annotations.NullMarked;
