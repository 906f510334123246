package org.sdbus4j.daemon;

import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.sdbus4j.Bus;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;

/**
 * Guards that ask polkit whether the caller, identified by its unique name, may perform an action.
 * Other callers are served meanwhile. Compare systemd's {@code bus_verify_polkit_async}.
 *
 * <p>polkit may ask for a password only if the call has {@link
 * org.sdbus4j.MessageFlag#ALLOW_INTERACTIVE_AUTHORIZATION}. The prompt is closed when the caller
 * disconnects, or after five minutes. If a password is needed but polkit cannot ask for it, the
 * caller gets InteractiveAuthorizationRequired.
 *
 * <p>In every other case where polkit does not allow the action, the caller gets AccessDenied, even
 * root. If polkit is missing, does not know the action or cannot be reached, as on a direct
 * connection, the cause is logged as a warning, at most once a minute.
 *
 * <p>Each call needs one check per action, however many properties and guards it involves.
 */
public final class Polkit {
  // Shared by all guards, since one GetManagedObjects reaches those of many exports.
  private static final Map<IncomingCall, Map<String, CompletionStage<Boolean>>> VERDICTS =
      Collections.synchronizedMap(new WeakHashMap<>());

  private Polkit() {}

  /**
   * Requires one action for every method and property.
   *
   * @param bus the connection that the object is exported on; calls on any other are refused
   * @param action the id of an action in a {@code .policy} file
   */
  public static Guard guard(Bus bus, String action) {
    Optional<String> always = Optional.of(requireId(action));
    return guard(bus, request -> always);
  }

  /**
   * Requires an action for each method and property, by its D-Bus name. A member that is not in the
   * map is denied; use {@link Guard#except} to allow it for everyone.
   */
  public static Guard guard(Bus bus, Map<String, String> actionsByMember) {
    Map<String, String> actions = Map.copyOf(actionsByMember);
    actions.values().forEach(Polkit::requireId);
    return guard(bus, request -> Optional.ofNullable(actions.get(request.member())));
  }

  /**
   * Requires the action that a function returns, for example one action to read a property and
   * another to write it. If the function returns empty, the request is denied.
   */
  public static Guard guard(Bus bus, Function<Guard.Request, Optional<String>> chooser) {
    Objects.requireNonNull(bus, "bus");
    Objects.requireNonNull(chooser, "chooser");
    PolkitWarnings warnings = PolkitWarnings.of(bus);
    return Guard.async(
        request -> {
          IncomingCall call = IncomingCall.current();
          Optional<String> action = chooser.apply(request);
          if (action.isEmpty()) {
            warnings.refused(
                request.interfaceName() + "." + request.member(),
                "its guard has no polkit action for it");
          } else if (!bus.equals(call.bus())) {
            // The same unique name is somebody else on another bus.
            warnings.refused(action.get(), "the guard was made for another connection");
          } else {
            return VERDICTS
                .computeIfAbsent(call, first -> new ConcurrentHashMap<>())
                .computeIfAbsent(action.get(), id -> new PolkitCheck(call, id, warnings).start());
          }
          return CompletableFuture.completedFuture(false);
        });
  }

  private static String requireId(String action) {
    if (action.isEmpty() || action.chars().anyMatch(c -> c <= ' ')) {
      throw new IllegalArgumentException(
          "'" + action + "' is not the id of a polkit action, such as org.example.backup.run");
    }
    return action;
  }
}
