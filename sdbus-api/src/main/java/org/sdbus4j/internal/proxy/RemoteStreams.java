package org.sdbus4j.internal.proxy;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Overflow;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.stream.BusFlux;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.typed.Operation;
import reactor.core.publisher.Flux;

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
    return new CallMono(call);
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

  static Flux<Object> signal(SignalDecoder decoder) {
    RemoteObject object = decoder.object();
    object.core().requireAlive();
    return BusFlux.matching(
        object.core(), object.bus(), decoder.rule(), object.options().overflow(), decoder::decode);
  }
}
