package org.sdbus4j.internal.typed;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.Property.Emits;

/**
 * A type that was written for another library, as a {@link BusTypeReader} gives it. These methods
 * are all that it can change about proxies and exports. It may also serve the standard interfaces.
 */
public abstract class ForeignType extends BusType {
  protected ForeignType(Class<?> type, List<String> interfaceNames, List<Operation> operations) {
    super(type, interfaceNames, operations);
  }

  /** Refuses an operation whose types no message can have. */
  public static void requireFit(Operation operation) {
    Consistency.requireBusTypes(operation);
  }

  /** What handles the methods of a new proxy, given what runs its operations. */
  public abstract InvocationHandler proxyHandler(
      InvocationHandler usual, Bus bus, @Nullable String service, String path);

  /** Surrounds the reading and writing of values for an export, on one thread. */
  public abstract Scope serving(Exports exports, @Nullable String caller);

  /** Whether an export has this operation. A proxy has them all. */
  public abstract boolean serves(Operation operation);

  /** The annotations of a method, for introspection. */
  public abstract List<Note> notesOn(Method method);

  /** What an export knows about one of its interfaces, besides the operations. */
  public abstract Outline outline(String interfaceName);

  /** Ends on the thread that began it. */
  public interface Scope extends AutoCloseable {
    @Override
    void close();
  }

  /** An annotation in introspection data. */
  public record Note(String name, String value) {}

  /** A signal that no Java method stands for. */
  public record ListedSignal(String name, BodyCodec body, List<Note> notes) {}

  /** A property that the object's own Properties serves. */
  public record ListedProperty(String name, String signature, String access, Emits emits) {}

  /**
   * One interface of an export.
   *
   * @param parents the interfaces whose members also answer under this one's name, nearest first
   * @param brokenMethods why a method cannot be served, by its name on the bus
   * @param brokenProperties the same for properties
   */
  public record Outline(
      List<String> parents,
      List<Note> notes,
      List<ListedSignal> signals,
      List<ListedProperty> properties,
      Map<String, String> brokenMethods,
      Map<String, String> brokenProperties) {
    public static final Outline EMPTY =
        new Outline(List.of(), List.of(), List.of(), List.of(), Map.of(), Map.of());
  }
}
