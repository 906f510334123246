package org.sdbus4j.internal.proxy;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.internal.bus.Core;
import org.sdbus4j.internal.bus.DriverCalls;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.Names;

/** The owner of a name, and then each new one. */
public final class OwnerFeed extends Feed<Optional<String>> {
  private final String name;

  OwnerFeed(Core core, String name, Emitter<Optional<String>> emitter) {
    super(core, emitter);
    this.name = name;
  }

  /** The name's owner, as soon as it has one. The bus is kept reachable until then. */
  @SuppressWarnings("FutureReturnValueIgnored") // Stopping a feed cannot fail.
  public static CompletableFuture<String> firstOwner(Core core, Object bus, String name) {
    CompletableFuture<String> first = CallFuture.ofEvent(core.connection(), "whenNameOwned()");
    Emitter<Optional<String>> emitter =
        new Emitter<>() {
          @Override
          public void next(Optional<String> owner) {
            owner.ifPresent(first::complete);
          }

          @Override
          public void end(@Nullable Throwable error) {
            first.completeExceptionally(
                error != null
                    ? error
                    : new BusException(
                        Errno.ECONNRESET, bus + " was closed before " + name + " appeared"));
          }
        };
    Runnable stop = new OwnerFeed(core, Names.requireBusName(name), emitter).start();
    first.whenComplete((owner, error) -> stop.run());
    return first;
  }

  @Override
  void begin() {
    new DriverCalls(core.connection()).uniqueName(); // Refuses a direct connection.
    followOwner(
        name,
        true,
        (owner, isChange) -> emitter.next(owner.isEmpty() ? Optional.empty() : Optional.of(owner)));
  }
}
