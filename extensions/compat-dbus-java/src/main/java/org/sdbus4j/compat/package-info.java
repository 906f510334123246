/** Interfaces written for dbus-java, on a {@link org.sdbus4j.Bus}. */
@NullMarked
package org.sdbus4j.compat;

import org.jspecify.annotations.NullMarked;
