/** For JUnit 5 tests that need a Smack kernel. */
@NullMarked
package org.sdbus4j.smack.junit;

import org.jspecify.annotations.NullMarked;
