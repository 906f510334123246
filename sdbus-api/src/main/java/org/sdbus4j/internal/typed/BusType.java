package org.sdbus4j.internal.typed;

import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A Java interface as the bus sees it. It is checked as a whole, once. */
public final class BusType {
  private static final ClassValue<BusType> DECLARED =
      new ClassValue<>() {
        @Override
        protected BusType computeValue(Class<?> type) {
          return Declarations.read(type);
        }
      };

  private final Class<?> javaType;
  private final String name;
  private final List<String> interfaceNames;
  private final List<Operation> operations;
  private final @Nullable Dialect dialect;
  private final Map<Method, Integer> indexes = new HashMap<>();

  /** Takes the names of all D-Bus interfaces that the type stands for, its own first. */
  public BusType(
      Class<?> javaType,
      List<String> interfaceNames,
      List<Operation> operations,
      @Nullable Dialect dialect) {
    this.dialect = dialect;
    this.javaType = javaType;
    this.name = interfaceNames.get(0);
    this.interfaceNames = List.copyOf(interfaceNames);
    this.operations = List.copyOf(operations);
    for (int i = 0; i < operations.size(); i++) {
      indexes.put(operations.get(i).site().method(), i);
    }
    Consistency.check(operations, dialect != null);
  }

  /**
   * The type of an interface with {@code @BusInterface}, or of one in an installed dialect.
   *
   * @throws IllegalArgumentException naming the method and the fix, if a declaration is wrong
   */
  public static BusType of(Class<?> javaType) {
    return DECLARED.get(javaType);
  }

  public Class<?> javaType() {
    return javaType;
  }

  /** The other library whose declarations these are, if they are not ours. */
  public @Nullable Dialect dialect() {
    return dialect;
  }

  public String name() {
    return name;
  }

  public List<String> interfaceNames() {
    return interfaceNames;
  }

  public List<Operation> operations() {
    return operations;
  }

  /**
   * The D-Bus interface of a property: the type's own, unless only one that it extends declares it.
   *
   * @throws IllegalArgumentException if only the case of its letters keeps it from being declared
   */
  public String interfaceOfProperty(String property) {
    String found = null;
    String similar = null;
    for (Operation operation : operations) {
      String member = operation.site().member();
      if (operation instanceof Operation.PropertyAccess && member.equalsIgnoreCase(property)) {
        if (!member.equals(property)) {
          similar = member;
        } else if (!name.equals(found)) {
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
    return found == null ? name : found;
  }

  /** The index of a method's operation, or -1 for a local method. */
  public int indexOf(Method method) {
    return indexes.getOrDefault(method, -1);
  }
}
