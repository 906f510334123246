/** The verbs that take busctl's arguments and give its output. */
@NullMarked
package org.sdbus4j.tools.busctl;

import org.jspecify.annotations.NullMarked;
