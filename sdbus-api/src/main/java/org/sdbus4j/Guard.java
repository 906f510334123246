package org.sdbus4j;

import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.sdbus4j.internal.object.AsyncGuard;
import org.sdbus4j.internal.object.OpenGuard;
import org.sdbus4j.internal.object.OwnUserGuard;

/**
 * Decides who may use an exported object. A caller that it refuses gets AccessDenied, and so does
 * one for whom it throws. If the bus failed to say who the caller is, the error is EAGAIN instead.
 *
 * <p>GetAll and GetManagedObjects leave out the properties that the caller may not read; if that is
 * all of them, GetAll fails with AccessDenied. Broadcasts reach everyone, so PropertiesChanged and
 * InterfacesAdded carry no values from behind a guard, unless it is {@link #exceptReads()}. The
 * object's own signals and its introspection data are not guarded.
 */
@FunctionalInterface
public interface Guard {
  /**
   * Whether to let the request through. It runs as a callback, so it must not wait for long: use
   * {@link #async} for that.
   */
  boolean allows(Request request);

  /** Whether some callers may be kept from reading properties. */
  default boolean guardsReads() {
    return true;
  }

  /** Lets in every caller that the bus's own policy lets through. */
  static Guard everyone() {
    return OpenGuard.INSTANCE;
  }

  /** Lets in callers with one of these user ids. */
  static Guard uid(long... uids) {
    long[] allowed = uids.clone();
    return request -> {
      OptionalLong uid = request.credentials().uid();
      return uid.isPresent() && Arrays.stream(allowed).anyMatch(each -> each == uid.getAsLong());
    };
  }

  /** Lets in root and the user that this process runs as. */
  static Guard sameUserOrRoot() {
    return new OwnUserGuard();
  }

  /**
   * A guard that answers later. Meanwhile other callers are served, and the caller's own later
   * calls wait their turn, except Ping. All of these count as {@linkplain
   * BusBuilder#unfinishedCallLimit unfinished}.
   *
   * <p>The check starts as a callback, where {@link IncomingCall#current()} works. Only {@code
   * true} lets the caller in. To refuse with an error of your own, fail with a {@link BusException}
   * or a {@link BusError}. Any other failure is logged and gives AccessDenied. There is no timeout,
   * but a call that wants a reply is dropped if its caller leaves before the answer.
   *
   * <p>Combine the result only with {@link #and}, {@link #or}, {@link #except} and {@link
   * #exceptReads}: its {@link #allows} throws, because it cannot wait.
   */
  static Guard async(Function<? super Request, ? extends CompletionStage<Boolean>> check) {
    return AsyncGuard.of(Objects.requireNonNull(check, "check"));
  }

  /** Lets in whom this guard or the other does. The other is asked only if this one refuses. */
  default Guard or(Guard other) {
    if (AsyncGuard.isEither(this, other)) {
      return AsyncGuard.either(this, other);
    }
    Guard either = request -> allows(request) || other.allows(request);
    return guardsReads() && other.guardsReads() ? either : either.exceptReads();
  }

  /** Lets in whom both this guard and the other do. The other is asked only if this one agrees. */
  default Guard and(Guard other) {
    if (AsyncGuard.isEither(this, other)) {
      return AsyncGuard.both(this, other);
    }
    Guard both = request -> allows(request) && other.allows(request);
    return guardsReads() || other.guardsReads() ? both : both.exceptReads();
  }

  /**
   * Lets everyone call these methods and read these properties, given by their D-Bus names. Writing
   * stays guarded. There is no way to name the guarded ones instead: a misspelt or a newly added
   * member must stay guarded.
   */
  default Guard except(String... members) {
    Set<String> open = Set.copyOf(Arrays.asList(members));
    // The names come first: this guard may throw, as for a caller that has left the bus.
    Guard named = request -> request.action() != Action.WRITE && open.contains(request.member());
    return named.or(this);
  }

  /** Lets everyone read properties, and guards only calls and writes. */
  default Guard exceptReads() {
    Guard rest = this;
    return new Guard() {
      @Override
      public boolean allows(Request request) {
        return request.action() == Action.READ || rest.allows(request);
      }

      @Override
      public boolean guardsReads() {
        return false;
      }
    };
  }

  /** What a caller wants to do with a member. */
  enum Action {
    /** Call a method. */
    CALL,
    /** Read a property, also through GetAll or GetManagedObjects. */
    READ,
    /** Write a property. */
    WRITE
  }

  /** One use of one member. The library implements this interface. */
  interface Request {
    /** What the caller wants to do. */
    Action action();

    /** The object, which for GetManagedObjects is not the path that was called. */
    String path();

    /** The interface of the method or property. */
    String interfaceName();

    /** The name of the method or property. */
    String member();

    /** The call that leads to this use. */
    Message message();

    /** Who the caller is. See {@link IncomingCall#credentials()}. */
    Credentials credentials();
  }
}
