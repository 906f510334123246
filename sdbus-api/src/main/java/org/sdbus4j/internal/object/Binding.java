package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.PropertyAccess;

/** One interface of one object: its members, the Java object behind them, and their guard. */
final class Binding {
  final Object target;
  final Registration.Typed origin;
  final String path;
  final ServedInterface members;
  final Guard guard;

  /** The last value of each property that has a stream and no getter. */
  private final Map<String, Variant> latest = new ConcurrentHashMap<>(0);

  /** The properties whose streams have completed, and so will announce nothing more. */
  private final Set<String> ended = ConcurrentHashMap.newKeySet(0);

  Binding(Registration.Typed origin, String path, ServedInterface members, Object target) {
    this.target = target;
    this.origin = origin;
    this.path = path;
    this.members = members;
    this.guard = origin.guard;
  }

  /** Whether this call has yet to go through a {@link GuardCheck} before it may ask the guard. */
  boolean needsCheck(ServedCall call) {
    return guard instanceof AsyncGuard && call.guardCheck == null;
  }

  GuardRequest request(ServedCall call, Guard.Action action, String member) {
    return new GuardRequest(call, call.message(), origin, action, path, members.name, member);
  }

  /** Checks one use, and then serves it with the object as it is by then. */
  void check(ServedCall call, Guard.Action action, String member, Consumer<Binding> serve) {
    GuardCheck.start(call, List.of(request(call, action, member)), () -> serve.accept(again()));
  }

  private Binding again() {
    requireActive();
    if (!(origin instanceof Registration.Found found)) {
      return this;
    }
    Object now = found.subtree.find(path);
    if (now == null) {
      throw CallRouter.unknownObject(path);
    }
    return new Binding(found, path, members, now);
  }

  private void requireActive() {
    if (!origin.active) {
      throw CallRouter.unknownObject(path);
    }
  }

  /** What the guard says. If it does not say yes and the caller stayed unknown, the call fails. */
  Verdict verdict(ServedCall call, Guard.Action action, String member) {
    if (guard == OpenGuard.INSTANCE) {
      return Verdict.YES;
    }
    GuardRequest request = request(call, action, member);
    Verdict verdict =
        guard instanceof AsyncGuard
            ? Objects.requireNonNull(call.guardCheck).verdict(request)
            : Verdict.of(guard, request);
    if (!verdict.allowed()) {
      call.requireIdentified();
    }
    return verdict;
  }

  void require(ServedCall call, Guard.Action action, String member) {
    Verdict verdict = verdict(call, action, member);
    if (!verdict.allowed()) {
      throw verdict.refusal(members.name + "." + member);
    }
    call.unwatch();
  }

  /** What a foreign type needs around the reading and writing of its values. */
  ForeignType.@Nullable Scope scope(@Nullable ServedCall call) {
    return members.foreign == null || origin.index == null
        ? null
        : members.foreign.serving(origin.index, call == null ? null : call.message().sender());
  }

  /** Runs a method or a setter where the export wants it. */
  void execute(ServedCall call, Runnable step) {
    if (origin.executor == null) {
      step.run();
    } else {
      call.server.waiting.awaitExecutor(
          call,
          origin.executor,
          () -> {
            requireActive();
            step.run();
          });
    }
  }

  void remember(ServedProperty property, Optional<Variant> value) {
    if (property.getter == null) {
      latest.compute(property.name, (name, old) -> value.orElse(null));
    }
  }

  void streamEnded(ServedProperty property) {
    ended.add(property.name);
  }

  boolean hasStream(ServedProperty property) {
    return property.changes != null && !ended.contains(property.name);
  }

  /** The properties that belong in a list of all. */
  List<ServedProperty> listed() {
    List<ServedProperty> listed = new ArrayList<>(members.properties.values());
    listed.removeIf(property -> !property.isListed() || !hasValue(property));
    return listed;
  }

  boolean hasValue(ServedProperty property) {
    return property.getter != null || latest.containsKey(property.name);
  }

  /** The value, which is empty if an optional property has none now. */
  @SuppressWarnings("try") // The scope works through the thread.
  CompletableFuture<Optional<Variant>> read(ServedProperty property) {
    PropertyAccess getter = property.getter;
    if (getter != null) {
      ServedCall call = ServedCall.serving();
      if (call != null && getter.site().delivery() != Delivery.BLOCKING) {
        call.requireRoom();
      }
      try (ForeignType.Scope unused = scope(call)) {
        return ServedInterface.invokeLater(call, getter.site(), target)
            .thenApply(value -> ServedProperty.encode(getter, value));
      }
    }
    Variant value = latest.get(property.name);
    if (value != null || (property.changes != null && property.changes.optional())) {
      return CompletableFuture.completedFuture(Optional.ofNullable(value));
    }
    return CompletableFuture.failedFuture(
        property.isReadable()
            ? new BusException(ErrorNames.FAILED, property.name + " has no value yet")
            : new BusException(ErrorNames.ACCESS_DENIED, property.name + " can only be written"));
  }
}
