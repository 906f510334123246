package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;

/**
 * How the Properties that a foreign object implements shares calls with its declared properties.
 */
final class OwnProperties {
  private OwnProperties() {}

  static boolean isServedBy(Binding binding) {
    return binding.members.name.equals(StandardInterfaces.PROPERTIES);
  }

  /** The object's own Properties, if it has one. */
  static @Nullable Binding of(List<Binding> object) {
    for (Binding binding : object) {
      if (isServedBy(binding)) {
        return binding;
      }
    }
    return null;
  }

  /** Whether a declared property can answer a call of Get, Set or GetAll. */
  static boolean leavesToDeclared(ServedCall call, List<Binding> object) {
    String form = call.message().member() + " " + call.message().signature();
    if (!List.of("Get ss", "Set ssv", "GetAll s").contains(form)) {
      return false;
    }
    ValueReader arguments = call.message().packet().body().reader();
    String interfaceName = arguments.readString();
    List<Binding> named =
        interfaceName.isEmpty() ? object : Inheritance.lineOf(interfaceName, object);
    if (!arguments.hasNext()) {
      return named.stream().anyMatch(binding -> !binding.members.properties.isEmpty());
    }
    String name = arguments.readString();
    boolean writes = arguments.hasNext();
    return named.stream().anyMatch(binding -> binding.members.hasProperty(name, writes));
  }

  /** What the object's own GetAll gives. If that fails, the declared properties still go out. */
  @SuppressWarnings("try") // The scope works through the thread.
  static Map<String, Variant> all(ServedCall call, Binding own, String interfaceName) {
    Map<String, Variant> table = new LinkedHashMap<>();
    Operation.Call method = own.members.method("GetAll", "s");
    if (method == null) {
      return table;
    }
    try (ForeignType.Scope unused = own.scope(call)) {
      Object result = ServedInterface.invoke(method.site(), own.target, interfaceName);
      BodyCodec out = method.out();
      ValueReader entries =
          ValueArguments.tuple(out.type(), writer -> out.write(writer, result)).get(0).reader();
      entries.enterArray();
      while (entries.hasNext()) {
        entries.enterEntry();
        table.put(entries.readString(), entries.readVariant());
        entries.exitContainer();
      }
    } catch (Throwable e) {
      boolean meant = ServedInterface.failure(method.site(), e) instanceof BusException;
      call.log(meant ? Level.DEBUG : Level.WARNING, "the object's own GetAll for ", e);
    }
    return table;
  }
}
