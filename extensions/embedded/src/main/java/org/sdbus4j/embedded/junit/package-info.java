/** A JUnit 5 extension that gives each test an embedded bus. JUnit is an optional dependency. */
@NullMarked
package org.sdbus4j.embedded.junit;

import org.jspecify.annotations.NullMarked;
