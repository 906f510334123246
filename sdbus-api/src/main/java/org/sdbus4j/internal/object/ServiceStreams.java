package org.sdbus4j.internal.object;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.spi.Header;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The Reactor side of services, kept apart so that it loads only for those who use it. An element
 * is sent on the thread that emits it, which a full write queue holds back.
 */
final class ServiceStreams {
  private ServiceStreams() {}

  static CompletableFuture<?> toFuture(Object mono) {
    return ((Mono<?>) mono).toFuture();
  }

  /** Broadcasts each element as a signal, and returns what stops that. */
  static Runnable emit(Binding binding, Operation.Signal signal, Broadcasts broadcasts) {
    Header header = Headers.signal(binding.path, binding.members.name, signal.site().member());
    return subscribe(
        binding,
        signal.site(),
        broadcasts,
        element -> broadcasts.send(header, signal.body().arguments(element)),
        () -> {});
  }

  /** Announces each element as a property's value, and returns what stops that. */
  static Runnable announce(
      Binding binding,
      ServedProperty property,
      Operation.PropertyAccess changes,
      Broadcasts broadcasts) {
    return subscribe(
        binding,
        changes.site(),
        broadcasts,
        element -> {
          Optional<Variant> value;
          try {
            value = ServedProperty.encode(changes, element);
          } catch (RuntimeException e) {
            if (property.getter != null) {
              broadcasts.propertyChanged(binding, property, Optional.empty());
            }
            throw e;
          }
          binding.remember(property, value);
          broadcasts.propertyChanged(binding, property, value);
        },
        () -> binding.streamEnded(property));
  }

  private static Runnable subscribe(
      Binding binding,
      Operation.Site site,
      Broadcasts broadcasts,
      Consumer<Object> send,
      Runnable ended) {
    Object returned;
    try {
      returned = ServedInterface.invoke(site, binding.target);
    } catch (Throwable e) {
      throw new IllegalArgumentException(site + " must return its stream, but threw " + e, e);
    }
    if (!(returned instanceof Flux<?> stream)) {
      throw new IllegalArgumentException(
          site + " returned null; return Flux.empty() for no stream");
    }
    return stream.subscribe(
            element -> {
              try {
                send.accept(element);
              } catch (RuntimeException e) {
                broadcasts.log("an element of " + site + " could not be sent", e);
              }
            },
            error -> broadcasts.log(site + " failed, and sends no more", error),
            ended)
        ::dispose;
  }
}
