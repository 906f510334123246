/** Authorises callers by their Smack label. Start at {@link org.sdbus4j.smack.SmackGuard}. */
@NullMarked
package org.sdbus4j.smack;

import org.jspecify.annotations.NullMarked;
