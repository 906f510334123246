/**
 * D-Bus connections, with typed proxies, services and signal streams. Start at {@link
 * org.sdbus4j.Bus}.
 *
 * <p>Most programs describe a D-Bus interface as a Java interface with {@link
 * org.sdbus4j.BusInterface}, and then call it through {@code Bus.proxy} or serve it with {@code
 * Bus.export}. The low-level API is {@link org.sdbus4j.Message}, {@link org.sdbus4j.MatchRule} and
 * {@link org.sdbus4j.CallHandler}.
 *
 * <p>An error from the bus or a peer is a {@link org.sdbus4j.BusException}, and so is a malformed
 * name, rule or setting (EINVAL). A value that does not fit its type causes a {@link
 * org.sdbus4j.gvariant.ValueException}.
 *
 * <p>A transport must be on the class path or the module path, usually {@code
 * sdbus4j-transport-dbus1}.
 */
@NullMarked
package org.sdbus4j;

import org.jspecify.annotations.NullMarked;
