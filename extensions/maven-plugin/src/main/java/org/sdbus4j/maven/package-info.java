/** The Maven plugin. Its goal and parameters are public; its classes are not an API. */
@NullMarked
package org.sdbus4j.maven;

import org.jspecify.annotations.NullMarked;
