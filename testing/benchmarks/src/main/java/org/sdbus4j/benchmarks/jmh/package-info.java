/** Microbenchmarks of the codecs and of dispatch. */
@NullMarked
package org.sdbus4j.benchmarks.jmh;

import org.jspecify.annotations.NullMarked;
