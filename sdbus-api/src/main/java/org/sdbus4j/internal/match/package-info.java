/** Match rules, on the bus and in this process. */
@NullMarked
package org.sdbus4j.internal.match;

import org.jspecify.annotations.NullMarked;
