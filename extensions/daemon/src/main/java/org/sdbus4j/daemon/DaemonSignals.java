package org.sdbus4j.daemon;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Makes SIGTERM and SIGINT stop the running daemons, for as long as there are any.
 *
 * <p>A shutdown hook would not do: the JVM would exit with 143, a failure to systemd, and would not
 * wait for the rest of {@code main}. {@code sun.misc.Signal} is used by reflection, since javac
 * warns of each direct use and cannot be told not to.
 */
final class DaemonSignals {
  private record Replaced(Object signal, Object ours, Object earlier) {}

  private static final List<Daemon> running = new ArrayList<>();
  private static final List<Replaced> replaced = new ArrayList<>();

  private DaemonSignals() {}

  static synchronized void add(Daemon daemon) {
    running.add(daemon);
    if (running.size() > 1) {
      return;
    }
    for (String name : List.of("TERM", "INT")) {
      try {
        Object signal = signalType().getConstructor(String.class).newInstance(name);
        Object ours = newHandler();
        replaced.add(new Replaced(signal, ours, handle(signal, ours)));
      } catch (ReflectiveOperationException e) {
        DaemonLog.warn(
            "SIG"
                + name
                + " will not stop the daemon cleanly. Run without -Xrs, and with the module jdk.unsupported: "
                + Objects.requireNonNullElse(e.getCause(), e));
      }
    }
  }

  static synchronized void remove(Daemon daemon) {
    running.remove(daemon);
    if (!running.isEmpty()) {
      return;
    }
    for (Replaced each : replaced) {
      try {
        Object last = handle(each.signal(), each.earlier());
        if (!last.equals(each.ours())) {
          handle(each.signal(), last); // The program has set its own meanwhile.
        }
      } catch (ReflectiveOperationException e) {
        DaemonLog.warn("Cannot put back the handler of " + each.signal() + ": " + e);
      }
    }
    replaced.clear();
  }

  private static synchronized void stopAll() {
    running.forEach(Daemon::stop);
  }

  private static Object newHandler() throws ReflectiveOperationException {
    Runnable stop = DaemonSignals::stopAll;
    MethodHandle run =
        MethodHandles.publicLookup()
            .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
            .bindTo(stop);
    return MethodHandleProxies.asInterfaceInstance(
        handlerType(), MethodHandles.dropArguments(run, 0, signalType()));
  }

  /** Sets a handler, and returns the one before. */
  private static Object handle(Object signal, Object handler) throws ReflectiveOperationException {
    return signalType()
        .getMethod("handle", signalType(), handlerType())
        .invoke(null, signal, handler);
  }

  private static Class<?> signalType() throws ClassNotFoundException {
    return Class.forName("sun.misc.Signal");
  }

  private static Class<?> handlerType() throws ClassNotFoundException {
    return Class.forName("sun.misc.SignalHandler");
  }
}
