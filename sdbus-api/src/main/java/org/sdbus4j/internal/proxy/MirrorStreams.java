package org.sdbus4j.internal.proxy;

import java.lang.System.Logger.Level;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Overflow;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.stream.BusFlux;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Operation;
import reactor.core.publisher.Flux;

/** The Reactor side of mirrors, kept apart so that it loads only for those who use it. */
final class MirrorStreams {
  private MirrorStreams() {}

  /** Turns each step of a mirror into elements. It runs in callbacks. */
  private interface Translator<T> {
    void translate(List<TreeEvent> events, Emitter<T> out);
  }

  static Flux<TreeEvent> events(LiveMirror mirror) {
    return stream(
        mirror,
        null,
        "the events",
        () ->
            (events, out) -> {
              if (events.size() > 1) {
                out.allowBurst(events.size());
              }
              events.forEach(out::next);
            });
  }

  /** When an interface comes or goes, that is a change of all that is declared for it. */
  static Flux<Set<String>> changes(LiveMirror mirror, BusType type) {
    return stream(
        mirror,
        null,
        "the changes",
        () ->
            (events, out) -> {
              Set<String> names = new LinkedHashSet<>();
              for (TreeEvent event : events) {
                if (event instanceof TreeEvent.Changed changed) {
                  names.addAll(changed.properties());
                } else {
                  type.operations().stream()
                      .filter(
                          each ->
                              each instanceof Operation.PropertyAccess
                                  && event.interfaces().contains(each.site().interfaceName()))
                      .forEach(each -> names.add(each.site().member()));
                }
              }
              if (!names.isEmpty()) {
                out.next(Collections.unmodifiableSet(names));
              }
            });
  }

  static Flux<Boolean> availability(LiveMirror mirror) {
    return stream(
        mirror,
        null,
        "the availability",
        () ->
            new Translator<>() {
              private @Nullable Boolean last;

              @Override
              public void translate(List<TreeEvent> events, Emitter<Boolean> out) {
                boolean available = mirror.isAvailable();
                if (last == null || last != available) {
                  last = available;
                  out.next(available);
                }
              }
            });
  }

  /** The value of a property, and then each new one, as {@link PropertyFeed} gives them. */
  static Flux<Object> property(
      LiveMirror mirror, RemoteObject object, Operation.PropertyAccess access) {
    ObjectPath path = ObjectPath.of(object.path());
    Operation.Site site = access.site();
    return stream(
        mirror,
        path,
        site.toString(),
        () ->
            new Translator<>() {
              /** A variant, or {@code Optional.empty()} for no value. */
              private @Nullable Object last;

              private boolean warned;

              @Override
              public void translate(List<TreeEvent> events, Emitter<Object> out) {
                Object found = mirror.store.find(path, site.interfaceName(), site.member());
                Object current = found instanceof Variant ? found : Optional.empty();
                if (found == MirrorStore.NoValue.UNKNOWN || current.equals(last)) {
                  return;
                }
                boolean first = last == null;
                last = current;
                try {
                  if (found instanceof Variant value) {
                    out.next(mirror.store.decode(path, access, value));
                  } else if (access.optional()) {
                    out.next(current);
                  }
                } catch (ValueException e) {
                  BusException mismatch = RemoteCall.mismatch(site, object, e);
                  if (first) {
                    out.end(mismatch);
                  } else {
                    Log.log(
                        warned ? Level.DEBUG : Level.WARNING,
                        object.core().connection().settings(),
                        String.valueOf(mismatch.getMessage()),
                        null);
                    warned = true;
                  }
                }
              }
            });
  }

  /** A translator first gets no events, which lets it give the present state. */
  private static <T> Flux<T> stream(
      LiveMirror mirror,
      @Nullable ObjectPath path,
      String label,
      Supplier<Translator<T>> translators) {
    RemoteObject object = mirror.object;
    return BusFlux.create(
        object.core(),
        object.bus(),
        label + " of the mirror of " + object,
        Overflow.DEFAULT,
        out -> {
          Translator<T> translator = translators.get();
          Runnable stop =
              mirror.listen(
                  path,
                  new Emitter<>() {
                    @Override
                    public void next(List<TreeEvent> events) {
                      translator.translate(events, out);
                    }

                    @Override
                    public void end(@Nullable Throwable error) {
                      out.end(error);
                    }
                  });
          object
              .core()
              .connection()
              .post(
                  () -> {
                    if (mirror.isLive()) {
                      translator.translate(List.of(), out);
                    }
                  });
          return stop;
        });
  }
}
