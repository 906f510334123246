/** The codecs between Java objects and the value cursors. */
@NullMarked
package org.sdbus4j.gvariant.internal.codec;

import org.jspecify.annotations.NullMarked;
