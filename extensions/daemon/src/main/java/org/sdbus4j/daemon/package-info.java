/** Support for system daemons: the life cycle, polkit, and the systemd unit of a caller. */
@NullMarked
package org.sdbus4j.daemon;

import org.jspecify.annotations.NullMarked;
