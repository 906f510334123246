/** Reads dbus-java's declarations, and carries its value classes. */
@NullMarked
package org.sdbus4j.compat.internal;

import org.jspecify.annotations.NullMarked;
