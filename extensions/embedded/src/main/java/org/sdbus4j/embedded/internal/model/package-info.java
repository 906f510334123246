/**
 * kdbus in Java, behind the interface that the kernel offers.
 *
 * <p>A {@link org.sdbus4j.embedded.internal.model.Domain} holds buses, a bus holds endpoints, and
 * connections are made through an endpoint. Each is shut down with its parent. The domain's one
 * lock guards all of it, unless a class says otherwise, and nobody waits while holding that lock.
 */
@NullMarked
package org.sdbus4j.embedded.internal.model;

import org.jspecify.annotations.NullMarked;
