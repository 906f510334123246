package org.sdbus4j.internal.typed;

import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sdbus4j.gvariant.internal.ClassCache;

/** A Java interface as the bus sees it. It is checked as a whole, once. */
public class BusType {
  private static final ClassCache<BusType> DECLARED =
      new ClassCache<>() {
        @Override
        protected BusType computeValue(Class<?> type) {
          return Declarations.read(type);
        }
      };

  private final Class<?> javaType;
  private final List<String> interfaceNames;
  private final List<Operation> operations;
  private final Map<Method, Integer> indexes = new HashMap<>();

  /** Takes the names of all D-Bus interfaces that the type stands for, its own first. */
  protected BusType(Class<?> javaType, List<String> interfaceNames, List<Operation> operations) {
    this.javaType = javaType;
    this.interfaceNames = List.copyOf(interfaceNames);
    this.operations = List.copyOf(operations);
    for (int i = 0; i < operations.size(); i++) {
      indexes.put(operations.get(i).site().method(), i);
    }
  }

  /**
   * The type of an interface with {@code @BusInterface}, or of one that an installed reader knows.
   *
   * @throws IllegalArgumentException naming the method and the fix, if a declaration is wrong
   */
  public static BusType of(Class<?> javaType) {
    return DECLARED.get(javaType);
  }

  public final Class<?> javaType() {
    return javaType;
  }

  public final String name() {
    return interfaceNames.get(0);
  }

  public final List<String> interfaceNames() {
    return interfaceNames;
  }

  public final List<Operation> operations() {
    return operations;
  }

  /**
   * The D-Bus interface of a property: the type's own, unless only one that it extends declares it.
   *
   * @throws IllegalArgumentException if only the case of its letters keeps it from being declared
   */
  public final String interfaceOfProperty(String property) {
    String found = null;
    String similar = null;
    for (Operation operation : operations) {
      String member = operation.site().member();
      if (operation instanceof Operation.PropertyAccess && member.equalsIgnoreCase(property)) {
        if (!member.equals(property)) {
          similar = member;
        } else if (!name().equals(found)) {
          found = operation.site().interfaceName();
        }
      }
    }
    if (found == null && similar != null) {
      throw new IllegalArgumentException(
          javaType.getSimpleName()
              + " has no property "
              + property
              + "; its D-Bus name is "
              + similar);
    }
    return found == null ? name() : found;
  }

  /** The index of a method's operation, or -1 for a local method. */
  public final int indexOf(Method method) {
    return indexes.getOrDefault(method, -1);
  }
}
