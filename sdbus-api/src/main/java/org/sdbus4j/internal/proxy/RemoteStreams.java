package org.sdbus4j.internal.proxy;

import java.lang.System.Logger.Level;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Overflow;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.Names;
import org.sdbus4j.internal.stream.BusFlux;
import org.sdbus4j.internal.typed.Operation;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The Reactor side of clients, kept apart so that it loads only for those who use it. */
public final class RemoteStreams {
  private RemoteStreams() {}

  public static Flux<ObjectEvent> managedObjects(RemoteObject manager) {
    return BusFlux.create(
        manager.core(),
        manager.bus(),
        "the objects of " + manager,
        Overflow.DEFAULT,
        emitter -> new ObjectFeed(manager, emitter).start());
  }

  public static Flux<Optional<String>> owners(Core core, Object bus, String name) {
    Names.requireBusName(name);
    return BusFlux.create(
        core,
        bus,
        "the owners of " + name,
        Overflow.DEFAULT,
        emitter -> new OwnerFeed(core, name, emitter).start());
  }

  /** Each subscription makes the call anew, and cancelling it forgets the call. */
  static Object mono(Supplier<CompletableFuture<@Nullable Object>> call) {
    return Mono.fromFuture(call);
  }

  static Flux<Object> property(RemoteObject object, Operation.PropertyAccess access) {
    object.core().requireAlive();
    return BusFlux.create(
        object.core(),
        object.bus(),
        access.site(),
        object.options().overflow(),
        emitter -> new PropertyFeed(object, access, emitter).start());
  }

  static Flux<Object> signal(RemoteObject object, Operation.Signal signal) {
    object.core().requireAlive();
    return BusFlux.matching(
        object.core(),
        object.bus(),
        object.signal(signal.site().interfaceName(), signal.site().member()),
        object.options().overflow(),
        message -> decode(object, signal, message));
  }

  /** A signal that does not fit must not end the stream: one name can have several signatures. */
  private static @Nullable Object decode(
      RemoteObject object, Operation.Signal signal, BusMessage message) {
    try {
      if (signal.body().reads(message.packet().body().type())) {
        return signal.body().read(message.reader());
      }
      logSkip(Level.DEBUG, object, signal, message, "it is declared with another signature");
    } catch (ValueException e) {
      logSkip(Level.WARNING, object, signal, message, String.valueOf(e.getMessage()));
    }
    return null;
  }

  private static void logSkip(
      Level level, RemoteObject object, Operation.Signal signal, BusMessage message, String why) {
    String event = signal.site() + " passed over " + message + ": " + why;
    Log.log(level, object.core().connection().settings(), event, null);
  }
}
