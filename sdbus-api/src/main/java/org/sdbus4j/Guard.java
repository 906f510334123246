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
 * An access check that decides who may use an exported object. If the guard refuses or throws, the
 * caller gets AccessDenied. If the bus fails to report the caller's credentials, the error is
 * EAGAIN instead, also for GetAll and GetManagedObjects.
 *
 * <p>GetAll and GetManagedObjects omit the properties that the caller may not read. If none is
 * readable, GetAll fails with AccessDenied. Broadcasts reach everyone, so PropertiesChanged and
 * InterfacesAdded omit the values if the guard {@linkplain #guardsReads() checks reads}. The
 * object's own signals and its introspection data are not guarded.
 */
@FunctionalInterface
public interface Guard {
  /**
   * Whether to allow the request. This runs as a callback, so it must be quick. For a slow check,
   * use {@link #async}.
   */
  boolean allows(Request request);

  /** Whether this guard may deny reading properties. */
  default boolean guardsReads() {
    return true;
  }

  /** Allows every caller that the bus policy allows. */
  static Guard everyone() {
    return OpenGuard.INSTANCE;
  }

  /** Allows callers with one of these user ids. */
  static Guard uid(long... uids) {
    long[] allowed = uids.clone();
    return request -> {
      OptionalLong uid = request.credentials().uid();
      return uid.isPresent() && Arrays.stream(allowed).anyMatch(each -> each == uid.getAsLong());
    };
  }

  /** Allows root and the user that this process runs as. */
  static Guard sameUserOrRoot() {
    return new OwnUserGuard();
  }

  /**
   * A guard that decides asynchronously. Meanwhile other callers are served, and later calls from
   * the same caller wait, except Ping. The waiting calls count as {@linkplain
   * BusBuilder#unfinishedCallLimit unfinished}. There is no timeout.
   *
   * <p>The check starts as a callback, where {@link IncomingCall#current()} works. For GetAll and
   * GetManagedObjects, it runs once for each property, one after another.
   *
   * <ul>
   *   <li>With {@code true}, the call runs. If the object was removed meanwhile, the caller gets
   *       UnknownObject.
   *   <li>With {@code false}, the caller gets AccessDenied.
   *   <li>If the stage fails with a {@link BusException} or a {@link BusError} exception, the
   *       caller gets that error. With {@link #or}, the other guard is still asked.
   *   <li>Any other failure, or null, is logged, and the caller gets AccessDenied.
   *   <li>If the caller disconnects first, the call is dropped, unless it expects no reply. {@link
   *       IncomingCall#whenCallerGone()} reports the disconnect.
   *   <li>If this connection ends first, as when a direct peer disconnects, the call and those that
   *       wait behind it are dropped, even if they expect no reply.
   * </ul>
   *
   * <p>Combine the result only with {@link #and}, {@link #or}, {@link #except} and {@link
   * #exceptReads}. Its {@link #allows} throws, because that method cannot wait.
   */
  static Guard async(Function<? super Request, ? extends CompletionStage<Boolean>> check) {
    return AsyncGuard.of(Objects.requireNonNull(check, "check"));
  }

  /** Allows callers that either guard allows. The other guard is asked only if this one refuses. */
  default Guard or(Guard other) {
    if (AsyncGuard.isEither(this, other)) {
      return AsyncGuard.either(this, other);
    }
    Guard either = request -> allows(request) || other.allows(request);
    return guardsReads() && other.guardsReads() ? either : either.exceptReads();
  }

  /** Allows callers that both guards allow. The other guard is asked only if this one allows. */
  default Guard and(Guard other) {
    if (AsyncGuard.isEither(this, other)) {
      return AsyncGuard.both(this, other);
    }
    Guard both = request -> allows(request) && other.allows(request);
    return guardsReads() || other.guardsReads() ? both : both.exceptReads();
  }

  /**
   * Lets everyone call these methods and read these properties, given by their D-Bus names. Writing
   * stays guarded. You cannot list the guarded members instead, because a misspelled or newly added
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

  /** A request to use one member. The library implements this interface. */
  interface Request {
    /** What the caller wants to do. */
    Action action();

    /** The object's path. For GetManagedObjects, this is not the path that was called. */
    String path();

    /** The interface of the method or property. */
    String interfaceName();

    /** The name of the method or property. */
    String member();

    /** The call that caused this request. */
    Message message();

    /** The caller's credentials. See {@link IncomingCall#credentials()}. */
    Credentials credentials();
  }
}
