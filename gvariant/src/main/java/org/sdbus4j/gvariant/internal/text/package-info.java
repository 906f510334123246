/** GLib's text format for values. */
@NullMarked
package org.sdbus4j.gvariant.internal.text;

import org.jspecify.annotations.NullMarked;
