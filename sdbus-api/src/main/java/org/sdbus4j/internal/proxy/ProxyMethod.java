package org.sdbus4j.internal.proxy;

import org.jspecify.annotations.Nullable;

/** What one method of a proxy does. */
interface ProxyMethod {
  /** Takes the {@code Object[]} of the arguments, or null if there are none. */
  @Nullable Object invoke(@Nullable Object arguments) throws Throwable;
}
