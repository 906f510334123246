package org.sdbus4j.internal.typed;

import java.lang.reflect.InvocationHandler;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;

/**
 * Another library's way to declare interfaces, found with {@link java.util.ServiceLoader}. Its
 * types may overload methods, and may implement the standard interfaces themselves.
 */
public interface Dialect {
  /** The type as the bus sees it, or null if it is not of this dialect. */
  @Nullable BusType read(Class<?> type);

  /** Wraps the handler of a new proxy, to answer the dialect's own methods. */
  InvocationHandler decorate(
      InvocationHandler handler, Bus bus, @Nullable String service, String path);

  /** The signals that are declared other than by a method, for introspection. */
  List<DeclaredSignal> signals(Class<?> type);

  /** A signal that no method stands for. */
  record DeclaredSignal(String interfaceName, String member, BodyCodec body) {}
}
