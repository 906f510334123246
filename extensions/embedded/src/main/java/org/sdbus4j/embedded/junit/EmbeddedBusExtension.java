package org.sdbus4j.embedded.junit;

import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.sdbus4j.Bus;
import org.sdbus4j.embedded.EmbeddedBus;

/**
 * Gives each test a fresh {@link EmbeddedBus}, so that tests may run in parallel.
 *
 * <p>A test and its {@code @BeforeEach} and {@code @AfterEach} methods may take that bus, its
 * {@link Peers}, and any number of {@link Bus} parameters, each a connection of its own. All of
 * these end after the last {@code @AfterEach} method. A connection that the test has opened itself
 * and that is still open by then fails the test.
 */
public final class EmbeddedBusExtension implements ParameterResolver, AfterEachCallback {
  private static final ExtensionContext.Namespace NAMESPACE =
      ExtensionContext.Namespace.create(EmbeddedBusExtension.class);

  /** For {@code @ExtendWith} and {@code @RegisterExtension}. */
  public EmbeddedBusExtension() {}

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    return type == Bus.class || type == EmbeddedBus.class || type == Peers.class;
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    if (context.getTestInstance().isEmpty() || context.getTestMethod().isEmpty()) {
      throw new ParameterResolutionException(
          "Each test has a bus of its own, so "
              + parameter.getDeclaringExecutable().getName()
              + " cannot have one. Take the parameter in a test or a @BeforeEach method");
    }
    Fixture fixture =
        context
            .getStore(NAMESPACE)
            .getOrComputeIfAbsent(context.getUniqueId(), key -> new Fixture(), Fixture.class);
    Class<?> type = parameter.getParameter().getType();
    if (type == Bus.class) {
      return fixture.connect(parameter.getParameter().getName());
    }
    return type == Peers.class ? fixture.peers() : fixture.embedded();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    Fixture fixture = context.getStore(NAMESPACE).remove(context.getUniqueId(), Fixture.class);
    if (fixture != null) {
      fixture.end();
    }
  }
}
