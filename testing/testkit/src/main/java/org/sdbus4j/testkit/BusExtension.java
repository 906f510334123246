package org.sdbus4j.testkit;

import java.util.function.Supplier;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.sdbus4j.Bus;

/**
 * Gives each test a fresh bus of the {@linkplain BusKind#selected selected kind}, and closes all
 * that it handed out afterwards.
 *
 * <p>A test or its {@code @BeforeEach} method may take a {@link TestBus}, a {@link CapturedLog},
 * and any number of {@link Bus} parameters, each a connection of its own.
 */
public final class BusExtension implements ParameterResolver {
  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    return type == TestBus.class || type == Bus.class || type == CapturedLog.class;
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    if (type == CapturedLog.class) {
      return stored(context, CapturedLog.class, CapturedLog::new);
    }
    TestBus bus = stored(context, TestBus.class, () -> new TestBus(BusKind.selected().start()));
    return type == Bus.class ? bus.connect() : bus;
  }

  private static <T> T stored(ExtensionContext context, Class<T> type, Supplier<T> maker) {
    return context
        .getStore(ExtensionContext.Namespace.create(BusExtension.class, context.getUniqueId()))
        .getOrComputeIfAbsent(type, key -> maker.get(), type);
  }
}
