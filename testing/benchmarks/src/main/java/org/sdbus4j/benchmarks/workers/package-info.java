/** The contestants. Each reads a task and a count per line, and answers with figures. */
@NullMarked
package org.sdbus4j.benchmarks.workers;

import org.jspecify.annotations.NullMarked;
