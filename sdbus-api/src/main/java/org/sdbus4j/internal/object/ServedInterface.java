package org.sdbus4j.internal.object;

import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.ClassCache;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.typed.BusType;
import org.sdbus4j.internal.typed.Declarations;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.Site;

/** The members of one D-Bus interface, with the Java method that serves each. Compare a vtable. */
public final class ServedInterface {
  private static final ClassCache<List<ServedInterface>> DECLARED =
      new ClassCache<>() {
        @Override
        protected List<ServedInterface> computeValue(Class<?> type) {
          BusType declared = BusType.of(type);
          return declared.interfaceNames().stream()
              .map(name -> new ServedInterface(name, declared))
              .toList();
        }
      };

  final @Nullable ForeignType foreign;
  final String name;

  /** By name, and then by signature, since a type may overload. */
  final Map<String, Map<String, Operation.Call>> methods = new LinkedHashMap<>();

  final Map<String, ServedProperty> properties = new LinkedHashMap<>();
  final List<Operation.Signal> signals = new ArrayList<>();
  final ForeignType.Outline outline;

  /** The methods and signals of which some Java form is hidden. */
  private final Set<String> hidden = new HashSet<>();

  private ServedInterface(String name, BusType type) {
    this.foreign = type instanceof ForeignType other ? other : null;
    if (StandardInterfaces.contains(name) && foreign == null) {
      throw new IllegalArgumentException(
          name + " is served by the library and cannot be exported; use addObject to replace it");
    }
    this.name = name;
    this.outline = foreign == null ? ForeignType.Outline.EMPTY : foreign.outline(name);
    for (Operation operation : type.operations()) {
      if (operation.site().interfaceName().equals(name)
          && (foreign == null || foreign.serves(operation))) {
        add(operation);
      }
    }
  }

  public static List<ServedInterface> of(Class<?> busInterface) {
    return DECLARED.get(busInterface);
  }

  private void add(Operation operation) {
    String member = operation.site().member();
    Declarations.open(operation.site().method());
    if (operation.site().isHidden()) {
      hidden.add(identity(operation));
    }
    if (operation instanceof Operation.Call call) {
      methods
          .computeIfAbsent(member, unused -> new LinkedHashMap<>(2))
          .merge(call.in().type().signature(), call, ServedInterface::preferred);
    } else if (operation instanceof Operation.PropertyAccess access) {
      properties.computeIfAbsent(member, unused -> new ServedProperty(access)).add(access);
    } else {
      signals.add((Operation.Signal) operation);
    }
  }

  boolean isHidden(Operation operation) {
    return hidden.contains(identity(operation));
  }

  private static String identity(Operation operation) {
    String member = operation.site().member();
    if (operation instanceof Operation.Call call) {
      return "method " + member + call.in().type();
    }
    return operation instanceof Operation.Signal signal
        ? "signal " + member + signal.body().type()
        : member;
  }

  /** The method that a call means; failing that, any of that name, to refuse the arguments. */
  Operation.@Nullable Call method(@Nullable String member, String signature) {
    Map<String, Operation.Call> forms = methods.get(member);
    Operation.Call exact = forms == null ? null : forms.get(signature);
    return forms == null || exact != null ? exact : forms.values().iterator().next();
  }

  /** Whether a property of that name can be written, or else read. */
  boolean hasProperty(String property, boolean toWrite) {
    ServedProperty found = properties.get(property);
    return found != null && (toWrite ? found.setter != null : found.isReadable());
  }

  /** Fails a call that may mean a method that cannot be served. */
  void requireUnbroken(@Nullable String member, String signature) {
    String fault = member == null ? null : outline.brokenMethods().get(member);
    if (member != null && fault != null && !signatures(member).contains(signature)) {
      throw new BusException(ErrorNames.NOT_SUPPORTED, fault);
    }
  }

  /** The signatures of the arguments that a method takes, one for each overload. */
  Set<String> signatures(String member) {
    return methods.getOrDefault(member, Map.of()).keySet();
  }

  /** Of two Java forms of one member, the one to serve: abstract before default, then blocking. */
  static <T extends Operation> T preferred(T first, T second) {
    return rank(second.site()) < rank(first.site()) ? second : first;
  }

  private static int rank(Site site) {
    return (site.method().isDefault() ? 2 : 0) + (site.delivery() == Delivery.BLOCKING ? 0 : 1);
  }

  /** Runs the user's method, and throws what it throws, unwrapped. */
  static @Nullable Object invoke(Site site, Object target, Object... arguments) throws Throwable {
    try {
      return site.method().invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause() == null ? e : e.getCause();
    }
  }

  /**
   * Runs the user's method for a result that may come later.
   *
   * @param onlyFor the call after whose caller's departure the result is of no use, if there is one
   */
  static CompletableFuture<@Nullable Object> invokeLater(
      @Nullable ServedCall onlyFor, Site site, Object target, Object... arguments) {
    CompletableFuture<@Nullable Object> outcome = new CompletableFuture<>();
    try {
      Object returned = invoke(site, target, arguments);
      if (site.delivery() == Delivery.BLOCKING) {
        outcome.complete(returned);
      } else if (returned == null) {
        throw new IllegalStateException(site + " returned null");
      } else {
        DeferredResult.relay(site, returned, outcome, onlyFor);
      }
    } catch (Throwable e) {
      outcome.completeExceptionally(failure(site, e));
    }
    return outcome;
  }

  /** What a failure of the user's method means to its caller: a {@link BusException}, or a bug. */
  static Throwable failure(Site site, Throwable thrown) {
    Throwable error;
    try {
      error = site.errors().toError(unwrap(thrown));
    } catch (BusException badName) {
      return new IllegalStateException("Fix this @BusError: " + badName.getMessage(), thrown);
    }
    // The arguments have been read, so this is not the caller's InvalidArgs.
    return error instanceof ValueException
        ? new IllegalStateException(site + " failed", error)
        : error;
  }

  static Throwable unwrap(Throwable thrown) {
    Throwable cause = thrown.getCause();
    return thrown instanceof CompletionException && cause != null ? unwrap(cause) : thrown;
  }
}
