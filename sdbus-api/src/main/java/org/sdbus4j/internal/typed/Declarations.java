package org.sdbus4j.internal.typed;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.internal.support.Names;

/** Reads a {@link BusInterface} with all that it extends. */
public final class Declarations {
  private Declarations() {}

  static BusType read(Class<?> type) {
    Map<Class<?>, BusInterface> owners = new LinkedHashMap<>();
    if (type.isInterface()) {
      collectOwners(type, null, owners);
    }
    if (owners.isEmpty()) {
      for (var reader : ServiceLoader.load(BusTypeReader.class, BusType.class.getClassLoader())) {
        ForeignType foreign = reader.read(type);
        if (foreign != null) {
          return foreign;
        }
      }
      throw new IllegalArgumentException(
          type.getName() + " is not a D-Bus interface: " + fixFor(type));
    }
    Set<String> names = new LinkedHashSet<>();
    for (BusInterface owner : owners.values()) {
      try {
        names.add(Names.requireInterface(owner.value()));
      } catch (BusException e) {
        throw new IllegalArgumentException(type.getSimpleName() + ": " + e.getMessage(), e);
      }
    }
    List<Operation> operations = new ArrayList<>();
    TypeArguments types = new TypeArguments(type);
    for (Method method : methodsOf(type)) {
      try {
        requireReachable(type, method);
        if (isRemote(method)) {
          operations.add(
              new MethodDeclaration(method, ownerOf(method, owners), types).toOperation());
        }
      } catch (IllegalArgumentException | BusException e) {
        throw new IllegalArgumentException(describe(method) + ": " + e.getMessage(), e);
      }
    }
    Consistency.requireOneNameForEachProperty(operations);
    Consistency.requireOneResultForEachOverload(operations);
    Consistency.check(operations);
    return new BusType(type, List.copyOf(names), operations);
  }

  private static String fixFor(Class<?> type) {
    Map<Class<?>, BusInterface> implemented = new LinkedHashMap<>();
    for (Class<?> each = type; each != null; each = each.getSuperclass()) {
      for (Class<?> parent : each.getInterfaces()) {
        collectOwners(parent, null, implemented);
      }
    }
    if (implemented.isEmpty()) {
      return "pass a Java interface that has @BusInterface(\"org.example.Name\"). For one of"
          + " dbus-java, add sdbus4j-compat-dbus-java";
    }
    return "pass an interface that it implements, such as "
        + implemented.keySet().iterator().next().getSimpleName()
        + ".class. To export several, export each, or one that extends them all";
  }

  /** An interface's instance methods, but for those of Object, in an order that never varies. */
  public static List<Method> methodsOf(Class<?> type) {
    List<Method> methods = new ArrayList<>();
    for (Method method : type.getMethods()) {
      if (!Modifier.isStatic(method.getModifiers())
          && !method.isSynthetic()
          && !isOfObject(method)) {
        methods.add(method);
      }
    }
    methods.sort(new ByNameAndParameters());
    return methods;
  }

  public static String describe(Method method) {
    return method.getDeclaringClass().getSimpleName() + "." + method.getName() + "()";
  }

  /** Makes a member callable from here, or says what its module lacks. */
  public static <T extends AccessibleObject & java.lang.reflect.Member> T open(T member) {
    if (!member.trySetAccessible()) {
      throw new IllegalArgumentException(
          member.getDeclaringClass().getName()
              + " is hidden in its module; add 'opens "
              + member.getDeclaringClass().getPackageName()
              + " to org.sdbus4j, org.sdbus4j.gvariant;' to module-info.java");
    }
    return member;
  }

  /** An interface with no annotation belongs to the nearest one that extends it. */
  private static void collectOwners(
      Class<?> type, @Nullable BusInterface inherited, Map<Class<?>, BusInterface> owners) {
    BusInterface own = type.getAnnotation(BusInterface.class);
    BusInterface owner = own != null ? own : inherited;
    if (owner != null) {
      owners.putIfAbsent(type, owner);
    }
    for (Class<?> parent : type.getInterfaces()) {
      collectOwners(parent, owner, owners);
    }
  }

  private static BusInterface ownerOf(Method method, Map<Class<?>, BusInterface> owners) {
    Class<?> declaring = method.getDeclaringClass();
    if (declaring == AutoCloseable.class || declaring == java.io.Closeable.class) {
      throw new IllegalArgumentException(
          "it would become the D-Bus method Close; declare it again if that is meant, or make it a"
              + " default method");
    }
    if (!owners.containsKey(declaring)) {
      throw new IllegalArgumentException(
          "it belongs to no D-Bus interface; add @BusInterface to " + declaring.getSimpleName());
    }
    return Objects.requireNonNull(owners.get(declaring));
  }

  /** The JDK puts the proxy of a public interface in a package of its own. */
  private static void requireReachable(Class<?> type, Method method) {
    if (!isPublic(type)) {
      return;
    }
    List<Class<?>> used = new ArrayList<>(List.of(method.getExceptionTypes()));
    used.add(method.getReturnType());
    for (Class<?> each : used) {
      if (!isPublic(each)) {
        throw new IllegalArgumentException(
            "the proxy of a public interface cannot reach "
                + each.getSimpleName()
                + "; make that public, or "
                + type.getSimpleName()
                + " package-private");
      }
    }
  }

  private static boolean isPublic(Class<?> type) {
    return (type.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0;
  }

  private static boolean isRemote(Method method) {
    return !method.isDefault() || isMarkedRemote(method);
  }

  static boolean isMarkedRemote(Method method) {
    return method.isAnnotationPresent(Member.class)
        || method.isAnnotationPresent(Property.class)
        || method.isAnnotationPresent(Signal.class);
  }

  private static boolean isOfObject(Method method) {
    return switch (method.getName()) {
      case "toString", "hashCode" -> method.getParameterCount() == 0;
      case "equals" -> Arrays.equals(method.getParameterTypes(), new Class<?>[] {Object.class});
      default -> false;
    };
  }

  private static final class ByNameAndParameters implements Comparator<Method> {
    @Override
    public int compare(Method a, Method b) {
      int order = a.getName().compareTo(b.getName());
      return order != 0 ? order : a.toString().compareTo(b.toString());
    }
  }
}
