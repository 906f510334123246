package org.sdbus4j.fault.schedule;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.support.Transports;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportProvider;

/** A real transport that lets a test act before and after each method, and after each packet. */
public final class TappedTransport implements InvocationHandler {
  /** What a test does around the methods, on the thread that calls them. */
  interface Tap {
    default void before(String method) throws IOException {}

    /** Follows each {@link #before}, even one that threw. */
    default void after(String method) {}

    default void packetTaken() {}

    /** Whether the next frame is written at once, and not queued. */
    default boolean fits() {
      return true;
    }
  }

  private record Route(String address, Tap tap) {}

  private static final Map<String, Route> ROUTES = new ConcurrentHashMap<>();
  private static final AtomicInteger KEYS = new AtomicInteger();

  private final Transport real;
  private final HeldFrames held;
  private final Tap tap;

  private TappedTransport(Transport real, Tap tap) {
    this.real = real;
    this.held = new HeldFrames(real);
    this.tap = tap;
  }

  /** An address, good for one connection, that leads to the real one through the tap. */
  static String address(String real, Tap tap) {
    String key = Integer.toString(KEYS.incrementAndGet());
    ROUTES.put(key, new Route(real, tap));
    return "tapped:key=" + key;
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
      throws Throwable {
    String name = method.getName();
    try {
      tap.before(name);
      return forward(method, arguments == null ? new Object[0] : arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause() == null ? e : e.getCause();
    } finally {
      tap.after(name);
    }
  }

  private @Nullable Object forward(Method method, Object[] arguments)
      throws IOException, ReflectiveOperationException {
    return switch (method.getName()) {
      case "send" -> {
        held.send(
            (Transport.Frame) arguments[0], (long) arguments[1], (long) arguments[2], tap.fits());
        yield null;
      }
      case "flush" -> {
        held.flush();
        yield null;
      }
      case "queuedBytes" -> held.queuedBytes();
      case "canExchange" -> held.canExchange((Transport.Frame) arguments[0]);
      case "await" -> held.await((boolean) arguments[0], (long) arguments[1]);
      case "receive" -> receive(arguments[0]);
      default -> method.invoke(real, arguments);
    };
  }

  @SuppressWarnings("unchecked") // It is the argument of Transport.receive.
  private boolean receive(Object sink) throws IOException {
    return real.receive(((Consumer<Packet>) sink).andThen(packet -> tap.packetTaken()));
  }

  /** Opens the addresses that {@link #address} gives out. */
  public static final class Provider implements TransportProvider {
    @Override
    public boolean supports(String scheme) {
      return scheme.equals("tapped");
    }

    @Override
    public Transport connect(Address address, ConnectOptions options) {
      Route route = ROUTES.remove(String.valueOf(address.get("key")));
      if (route == null) {
        throw new IllegalStateException(address + " has been used already");
      }
      return (Transport)
          Proxy.newProxyInstance(
              Transport.class.getClassLoader(),
              new Class<?>[] {Transport.class},
              new TappedTransport(Transports.connect(route.address(), options), route.tap()));
    }
  }
}
