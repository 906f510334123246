package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Excerpt;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.PropertyAccess;

/** {@code org.freedesktop.DBus.Properties}. An empty interface name stands for all of them. */
final class PropertiesInterface {
  private final Connection connection;
  private final Broadcasts broadcasts;

  private record Located(Binding binding, ServedProperty property) {}

  PropertiesInterface(Connection connection, Broadcasts broadcasts) {
    this.connection = connection;
    this.broadcasts = broadcasts;
  }

  boolean handle(ServedCall call, List<Binding> bindings) {
    // Not the message's own reader, for which the variant of a Set would reach the application.
    ValueReader arguments = call.message().packet().body().reader();
    if (call.is("Get", "ss")) {
      get(call, locate(named(arguments.readString(), bindings), arguments.readString()));
    } else if (call.is("Set", "ssv")) {
      Located located = locate(named(arguments.readString(), bindings), arguments.readString());
      set(call, located, arguments.readVariant());
    } else if (call.is("GetAll", "s")) {
      getAll(call, arguments.readString(), bindings);
    } else {
      return false;
    }
    return true;
  }

  /** What a list of these objects' properties has yet to ask of asynchronous guards. */
  static List<GuardRequest> unchecked(ServedCall call, List<Binding> bindings) {
    List<GuardRequest> requests = new ArrayList<>();
    for (Binding binding : bindings) {
      if (binding.needsCheck(call)) {
        for (ServedProperty property : binding.listed()) {
          requests.add(binding.request(call, Guard.Action.READ, property.name));
        }
      }
    }
    return requests;
  }

  private static void get(ServedCall call, Located located) {
    String name = located.property.name;
    if (located.binding.needsCheck(call)) {
      located.binding.check(
          call, Guard.Action.READ, name, now -> get(call, new Located(now, located.property)));
      return;
    }
    located.binding.require(call, Guard.Action.READ, name);
    call.when(
        located.binding.read(located.property),
        value -> {
          if (value.isEmpty()) {
            throw new BusException(ErrorNames.UNKNOWN_PROPERTY, name + " has no value at present");
          }
          try {
            call.reply("v", value.get());
          } catch (ValueException e) {
            // That is the service's fault, and InvalidArgs would tell the caller "no such value".
            throw new IllegalStateException(name + " has a value that cannot be sent", e);
          }
        });
  }

  private void getAll(ServedCall call, String interfaceName, List<Binding> object) {
    String path = Objects.requireNonNull(call.message().path());
    if (object.isEmpty() && call.guardCheck != null) {
      throw CallRouter.unknownObject(path);
    }
    List<Binding> bindings = named(interfaceName, object);
    List<GuardRequest> unchecked = unchecked(call, bindings);
    if (!unchecked.isEmpty()) {
      GuardCheck.start(
          call, unchecked, () -> getAll(call, interfaceName, call.server.tree.bindings(path)));
      return;
    }
    PropertyTables tables = new PropertyTables(connection);
    Map<String, Variant> all = new LinkedHashMap<>();
    Set<String> names = new HashSet<>();
    Verdict refused = null;
    for (Binding binding : bindings) {
      for (ServedProperty property : binding.listed()) {
        Verdict verdict = binding.verdict(call, Guard.Action.READ, property.name);
        if (!verdict.allowed()) {
          refused = refused == null ? verdict : refused.or(verdict);
        } else if (names.add(property.name)) { // Of two with one name, the first counts.
          tables.add(all, binding, property, binding.read(property));
        }
      }
    }
    if (refused != null && names.isEmpty()) {
      throw refused.refusal("the properties of " + Excerpt.of(path));
    }
    call.when(tables.whenRead(), unused -> tables.send(() -> call.reply("a{sv}", all)));
  }

  private void set(ServedCall call, Located located, Variant value) {
    Binding binding = located.binding;
    ServedProperty property = located.property;
    PropertyAccess setter = property.setter;
    if (setter == null) {
      throw new BusException(ErrorNames.PROPERTY_READ_ONLY, property.name + " cannot be written");
    }
    if (binding.needsCheck(call)) {
      binding.check(
          call,
          Guard.Action.WRITE,
          property.name,
          now -> set(call, new Located(now, property), value));
      return;
    }
    binding.require(call, Guard.Action.WRITE, property.name);
    binding.execute(call, () -> write(call, located, setter, value));
  }

  private void write(ServedCall call, Located located, PropertyAccess setter, Variant value) {
    Binding binding = located.binding;
    ServedProperty property = located.property;
    if (setter.site().delivery() != Delivery.BLOCKING) {
      call.requireRoom();
    }
    Object decoded = call.decode(property.name + ": ", () -> setter.decode(value));
    Runnable announce =
        () -> {
          // A property with a stream announces its changes there.
          if (!binding.hasStream(property)) {
            broadcasts.propertiesChanged(binding, List.of(property));
          }
        };
    // Side by side on the export's executor, an older value could be announced last.
    Executor inTurn = binding.origin.executor == null ? Runnable::run : connection::execute;
    call.when(
        // A write is finished and announced whether or not its caller stays.
        ServedInterface.invokeLater(null, setter.site(), binding.target, new Object[] {decoded})
            .thenRunAsync(announce, inTurn),
        unused -> {
          if (!call.isAnswered()) {
            call.reply();
          }
        });
  }

  private static List<Binding> named(String name, List<Binding> bindings) {
    List<Binding> found = new ArrayList<>(bindings);
    found.removeIf(binding -> !name.isEmpty() && !binding.members.name.equals(name));
    if (found.isEmpty() && !name.isEmpty() && !StandardInterfaces.contains(name)) {
      throw new BusException(
          ErrorNames.UNKNOWN_INTERFACE, "The object has no interface " + Excerpt.of(name));
    }
    return found;
  }

  private static Located locate(List<Binding> bindings, String name) {
    for (Binding binding : bindings) {
      ServedProperty property = binding.members.properties.get(name);
      if (property != null) {
        return new Located(binding, property);
      }
    }
    throw new BusException(
        ErrorNames.UNKNOWN_PROPERTY, "The interface has no property " + Excerpt.of(name));
  }
}
