/** From the environment and an address to an open transport. */
@NullMarked
package org.sdbus4j.internal.address;

import org.jspecify.annotations.NullMarked;
