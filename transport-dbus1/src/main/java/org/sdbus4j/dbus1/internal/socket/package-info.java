/** The byte streams that a connection can run over. */
@NullMarked
package org.sdbus4j.dbus1.internal.socket;

import org.jspecify.annotations.NullMarked;
