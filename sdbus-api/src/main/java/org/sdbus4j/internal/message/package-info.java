/** Messages, their bodies, and the rules for names. */
@NullMarked
package org.sdbus4j.internal.message;

import org.jspecify.annotations.NullMarked;
