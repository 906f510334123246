/** What a typed interface declares, for proxies and services alike. */
@NullMarked
package org.sdbus4j.internal.typed;

import org.jspecify.annotations.NullMarked;
