package org.sdbus4j.compat;

import org.freedesktop.dbus.messages.DBusSignal;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.Overflow;
import org.sdbus4j.compat.internal.SignalClass;
import reactor.core.publisher.Flux;

/**
 * The signals of dbus-java interfaces, on a {@link Bus}.
 *
 * <p>Methods and properties need nothing from here. With this module present, {@link Bus#proxy} and
 * {@link Bus#export} take any {@code DBusInterface} as it is; {@code export} also takes a class,
 * for all such interfaces that it implements.
 */
public final class DbusJava {
  private DbusJava() {}

  /**
   * The signals of one class, with {@link Overflow#DEFAULT}. Compare {@code addSigHandler}.
   *
   * @param service the sender, or null for any
   * @param path the object, or null for any
   */
  public static <S extends DBusSignal> Flux<S> signals(
      Bus bus, Class<S> signal, @Nullable String service, @Nullable String path) {
    return signals(bus, signal, service, path, Overflow.DEFAULT);
  }

  /** The signals of one class. Those that fit none of its constructors are passed over. */
  public static <S extends DBusSignal> Flux<S> signals(
      Bus bus,
      Class<S> signal,
      @Nullable String service,
      @Nullable String path,
      Overflow overflow) {
    SignalClass declared = SignalClass.of(signal);
    return bus.signals(declared.rule(service, path), overflow)
        .mapNotNull(message -> signal.cast(declared.read(bus, message)));
  }

  /** Broadcasts a signal. Compare {@code sendMessage}. */
  public static void emitSignal(Bus bus, DBusSignal signal) {
    SignalClass.of(signal.getClass()).emit(bus, signal);
  }
}
