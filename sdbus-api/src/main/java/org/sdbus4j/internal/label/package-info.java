/** The parsers of security labels in IP packets. */
@NullMarked
package org.sdbus4j.internal.label;

import org.jspecify.annotations.NullMarked;
