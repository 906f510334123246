/** Runs the contestants in turn, each in a process of its own, and prints the ratios. */
@NullMarked
package org.sdbus4j.benchmarks;

import org.jspecify.annotations.NullMarked;
