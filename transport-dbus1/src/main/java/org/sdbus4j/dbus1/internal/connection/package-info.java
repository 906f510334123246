/** The classic D-Bus transport: messages over a stream of bytes. */
@NullMarked
package org.sdbus4j.dbus1.internal.connection;

import org.jspecify.annotations.NullMarked;
