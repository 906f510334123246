package org.sdbus4j.compat;

import org.freedesktop.dbus.messages.DBusSignal;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.Overflow;
import org.sdbus4j.compat.internal.SignalClass;
import reactor.core.publisher.Flux;

/**
 * Receives and emits the signals of dbus-java interfaces on a {@link Bus}.
 *
 * <p>Methods and properties do not need this class. With this module present, {@link Bus#proxy} and
 * {@link Bus#export} accept any {@code DBusInterface} unchanged. {@code export} also accepts a
 * class, and exports all such interfaces that the class implements.
 *
 * <p>The manual's migration page has the main differences from dbus-java. These are the rarer ones:
 *
 * <ul>
 *   <li>Default methods run in the caller, because dbus-java services do not export them.
 *   <li>{@code @MethodNoReply} has no effect with {@code false}, or on a method with a result,
 *       because the result would be lost.
 *   <li>An object is sent as the path at which it is exported, also inside a list, where dbus-java
 *       calls {@code getObjectPath()}. That method is called only for an object that is not
 *       exported, such as an object of a subtree.
 *   <li>An object in a result or a signal arrives as a proxy, unless it was an argument of that
 *       call. dbus-java returns a local object with the same path, which may be a different object.
 *   <li>{@code GetAll} returns the bound properties of the named interface and its parents, as the
 *       specification requires. It returns those of the whole object only if the object has no such
 *       interface. The result of the object's own {@code GetAll} is added.
 *   <li>If an object has bound properties and also implements {@code Properties}, its own methods
 *       get each call for an interface that lacks the bound property. So two interfaces can use the
 *       same property name.
 *   <li>Introspection always lists {@code Properties}. An object's own {@code Introspect} is
 *       called; dbus-java ignores it.
 *   <li>A received signal has no serial. On the module path its {@code getSource()} is null, unless
 *       {@code org.freedesktop.dbus.messages} is opened to {@code org.sdbus4j.compat}.
 *   <li>A value always has its declared type, also in a setter, a tuple, a wildcard or a {@code
 *       List<ObjectPath>}. There dbus-java may pass an {@code Object[]}, a {@code String} or a
 *       {@code DBusPath}, or unwrap a {@code Variant}.
 *   <li>{@code Set}, other collections and maps, generic structs, tuples in arrays (sent as
 *       structs) and {@code Object} parameters (sent as variants) work. dbus-java fails on them.
 *   <li>A {@code DBusPath} in a {@code Variant} has no source, so it equals {@code new
 *       DBusPath(path)}. In dbus-java its source is the sender, and it is not equal.
 * </ul>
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

  /** The signals of one class. Signals that match no constructor of the class are skipped. */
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
