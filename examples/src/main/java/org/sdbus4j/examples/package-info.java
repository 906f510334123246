/** Short programs that the README and the docs quote, each run by a test. */
@NullMarked
package org.sdbus4j.examples;

import org.jspecify.annotations.NullMarked;
