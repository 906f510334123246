/** The classic wire format, between messages and bytes. Nothing here does I/O. */
@NullMarked
package org.sdbus4j.dbus1.internal.wire;

import org.jspecify.annotations.NullMarked;
