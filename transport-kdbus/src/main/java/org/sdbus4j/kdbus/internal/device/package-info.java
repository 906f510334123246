/** An open file of kdbusfs, be it the kernel or a model that serves it. */
@NullMarked
package org.sdbus4j.kdbus.internal.device;

import org.jspecify.annotations.NullMarked;
