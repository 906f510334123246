/** What the core shares with the project's other modules. It is no API. */
@NullMarked
package org.sdbus4j.internal.support;

import org.jspecify.annotations.NullMarked;
