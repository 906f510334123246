/** The Unix socket through which classic D-Bus clients reach an embedded bus. */
@NullMarked
package org.sdbus4j.embedded.internal.bridge;

import org.jspecify.annotations.NullMarked;
