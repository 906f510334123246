/** The {@code sdbus4j} command. Its interface is the command line: no class here is API. */
@NullMarked
package org.sdbus4j.tools;

import org.jspecify.annotations.NullMarked;
