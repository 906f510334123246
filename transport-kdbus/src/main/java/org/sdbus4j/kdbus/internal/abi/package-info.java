/** The kernel's kdbus interface: numbers, layouts and items. */
@NullMarked
package org.sdbus4j.kdbus.internal.abi;

import org.jspecify.annotations.NullMarked;
