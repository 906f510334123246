/** What a transport implements. Applications need none of it. */
@NullMarked
package org.sdbus4j.spi;

import org.jspecify.annotations.NullMarked;
