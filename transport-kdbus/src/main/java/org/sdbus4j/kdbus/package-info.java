/** Creates kdbus buses and endpoints. To connect to a bus, just add this module. */
@NullMarked
package org.sdbus4j.kdbus;

import org.jspecify.annotations.NullMarked;
