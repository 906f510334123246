/** The authentication that comes before the first message. */
@NullMarked
package org.sdbus4j.dbus1.internal.sasl;

import org.jspecify.annotations.NullMarked;
