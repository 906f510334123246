/** What the other sdbus4j modules share with this one. Not API: it may change in any release. */
@NullMarked
package org.sdbus4j.gvariant.internal;

import org.jspecify.annotations.NullMarked;
