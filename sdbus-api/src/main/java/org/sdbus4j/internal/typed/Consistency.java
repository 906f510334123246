package org.sdbus4j.internal.typed;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.sdbus4j.Member;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.internal.typed.Operation.Call;
import org.sdbus4j.internal.typed.Operation.PropertyAccess;
import org.sdbus4j.internal.typed.Operation.Side;
import org.sdbus4j.internal.typed.Operation.Signal;

/** Checks that operations fit on a bus, and that those which share a member agree. */
final class Consistency {
  private static final String ONE_RESULT =
      "Overloads are told apart by their arguments alone; give both the same result, or one of them another name with @Member";
  private static final String ONE_TYPE =
      "A property has one type; give each of its methods the same, with the same @Sig, or name"
          + " another property with @Member";

  private Consistency() {}

  static void check(List<Operation> operations) {
    Map<String, PropertyAccess> properties = new HashMap<>();
    for (Operation operation : operations) {
      requireBusTypes(operation);
      if (operation instanceof PropertyAccess access) {
        properties.merge(key(access), access, Consistency::decisive);
      }
    }
    for (Operation operation : operations) {
      if (operation instanceof PropertyAccess access
          && access.side() == Side.SET
          && properties.getOrDefault(key(access), access).emits() == Emits.CONST) {
        throw fault(access, "a CONST property cannot be written; drop the setter or emits=CONST");
      }
    }
  }

  static void requireBusTypes(Operation operation) {
    if (operation instanceof Call call) {
      requireBusType(call, call.in().type().signature());
      requireBusType(call, call.out().type().signature());
    } else if (operation instanceof Signal signal) {
      requireBusType(signal, signal.body().type().signature());
    } else if (operation instanceof PropertyAccess access) {
      requireBusType(access, access.codec().type().toString());
    }
  }

  static void requireOneResultForEachOverload(List<Operation> operations) {
    Map<String, Call> calls = new HashMap<>();
    for (Operation operation : operations) {
      if (operation instanceof Call call) {
        Call first = calls.putIfAbsent(key(call) + call.in().type(), call);
        if (first != null) {
          requireSame(first, first.out().type(), call, call.out().type(), ONE_RESULT);
        }
      }
    }
  }

  /**
   * Refuses a setter or a stream that lacks the {@link Member} of its getter, and so would silently
   * stand for a second property.
   */
  static void requireOneNameForEachProperty(List<Operation> operations) {
    Map<String, PropertyAccess> renamedGetters = new HashMap<>();
    Set<String> readable = new HashSet<>();
    for (Operation operation : operations) {
      if (operation instanceof PropertyAccess getter && getter.side() == Side.GET) {
        readable.add(key(getter));
        if (hasMember(getter)) {
          String usual = MethodDeclaration.propertyName(getter.site().method(), Side.GET);
          renamedGetters.put(key(getter, usual), getter);
        }
      }
    }
    for (Operation operation : operations) {
      if (operation instanceof PropertyAccess && !hasMember(operation)) {
        PropertyAccess getter = renamedGetters.get(key(operation));
        if (getter != null && !readable.contains(key(operation))) {
          throw fault(
              operation,
              "it stands for the property "
                  + operation.site().member()
                  + ", but "
                  + getter.site()
                  + " reads "
                  + getter.site().member()
                  + "; give it a @Member too");
        }
      }
    }
  }

  private static boolean hasMember(Operation operation) {
    return operation.site().method().isAnnotationPresent(Member.class);
  }

  /** Of two sides of a property, the one that says how it is announced. */
  private static PropertyAccess decisive(PropertyAccess first, PropertyAccess second) {
    requireSame(first, first.codec().type(), second, second.codec().type(), ONE_TYPE);
    if (first.emits() != Emits.VALUE
        && second.emits() != Emits.VALUE
        && first.emits() != second.emits()) {
      throw fault(second, "its emits differs from that of " + first.site() + "; give it once");
    }
    return first.emits() == Emits.VALUE ? second : first;
  }

  private static void requireSame(
      Operation first, Type expected, Operation second, Type found, String fix) {
    if (!expected.equals(found)) {
      throw fault(
          second,
          "it has the type "
              + found
              + " for "
              + second.site().member()
              + ", but "
              + first.site()
              + " has "
              + expected
              + ". "
              + fix);
    }
  }

  private static void requireBusType(Operation operation, String signature) {
    if (signature.indexOf('m') >= 0) {
      throw fault(
          operation,
          "D-Bus has no maybe type for an Optional; use a list, or an entry of a @Sig(\"a{sv}\")"
              + " record");
    }
    if (signature.contains("()")) {
      throw fault(operation, "D-Bus has no empty struct; give the record a component");
    }
    for (int at = signature.indexOf('{'); at >= 0; at = signature.indexOf('{', at + 1)) {
      if (at == 0 || signature.charAt(at - 1) != 'a') {
        throw fault(operation, "D-Bus has entries only in a dictionary; use a Map or a record");
      }
    }
    if (signature.length() > 255) {
      throw fault(operation, "its signature is longer than 255 characters; split the member");
    }
  }

  private static String key(Operation operation) {
    return key(operation, operation.site().member());
  }

  private static String key(Operation operation, String member) {
    return operation.site().interfaceName() + "." + member;
  }

  private static IllegalArgumentException fault(Operation operation, String problem) {
    return new IllegalArgumentException(operation.site() + ": " + problem);
  }
}
