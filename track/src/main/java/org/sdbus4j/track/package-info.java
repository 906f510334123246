/** Tracks peers, so that a service can free a client's resources when the client disconnects. */
@NullMarked
package org.sdbus4j.track;

import org.jspecify.annotations.NullMarked;
