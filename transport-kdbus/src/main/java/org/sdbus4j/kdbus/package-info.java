/** Making kdbus buses and endpoints. To connect to one, having this module is enough. */
@NullMarked
package org.sdbus4j.kdbus;

import org.jspecify.annotations.NullMarked;
