/** Private buses, real peers and child processes for this project's own tests. */
@NullMarked
package org.sdbus4j.testkit;

import org.jspecify.annotations.NullMarked;
