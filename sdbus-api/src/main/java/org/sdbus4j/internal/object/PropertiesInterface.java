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
import org.sdbus4j.internal.typed.ForeignType;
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
      get(call, locate(arguments.readString(), arguments.readString(), false, bindings));
    } else if (call.is("Set", "ssv")) {
      Located located = locate(arguments.readString(), arguments.readString(), true, bindings);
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
    List<Binding> bindings = toList(interfaceName, object);
    List<GuardRequest> unchecked = unchecked(call, bindings);
    Binding own = OwnProperties.of(object);
    if (own != null && own.needsCheck(call)) {
      unchecked.add(own.request(call, Guard.Action.CALL, "GetAll"));
    }
    if (!unchecked.isEmpty()) {
      GuardCheck.start(
          call, unchecked, () -> getAll(call, interfaceName, call.server.tree.bindings(path)));
      return;
    }
    PropertyTables tables = new PropertyTables(connection);
    Map<String, Variant> all = new LinkedHashMap<>();
    Set<String> names = new HashSet<>();
    Set<String> secret = new HashSet<>();
    Verdict refused = null;
    for (Binding binding : bindings) {
      for (ServedProperty property : binding.listed()) {
        Verdict verdict = binding.verdict(call, Guard.Action.READ, property.name);
        if (!verdict.allowed()) {
          secret.add(property.name);
          refused = refused == null ? verdict : refused.or(verdict);
        } else if (names.add(property.name)) { // Of two with one name, the first counts.
          tables.add(all, binding, property, binding.read(property));
        }
      }
    }
    if (refused != null && names.isEmpty()) {
      throw refused.refusal("the properties of " + Excerpt.of(path));
    }
    if (own == null || !own.verdict(call, Guard.Action.CALL, "GetAll").allowed()) {
      call.when(tables.whenRead(), unused -> tables.send(() -> call.reply("a{sv}", all)));
      return;
    }
    own.execute(
        call,
        () -> {
          Map<String, Variant> more = OwnProperties.all(call, own, interfaceName);
          more.keySet().removeAll(secret);
          Runnable reply =
              () -> {
                all.putAll(more);
                call.reply("a{sv}", all);
              };
          call.when(tables.whenRead(), unused -> tables.send(reply));
        });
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

  @SuppressWarnings("try") // The scope works through the thread.
  private void write(ServedCall call, Located located, PropertyAccess setter, Variant value) {
    Binding binding = located.binding;
    ServedProperty property = located.property;
    if (setter.site().delivery() != Delivery.BLOCKING) {
      call.requireRoom();
    }
    Object decoded;
    try (ForeignType.Scope unused = binding.scope(call)) {
      decoded = call.decode(property.name + ": ", () -> setter.decode(value));
    }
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

  /** The clients of a foreign type may give any interface, and then get all that it has. */
  private static List<Binding> toList(String name, List<Binding> object) {
    List<Binding> foreign = new ArrayList<>(object);
    foreign.removeIf(each -> each.members.foreign == null || each.members.properties.isEmpty());
    boolean known =
        name.isEmpty()
            || StandardInterfaces.contains(name)
            || !Inheritance.lineOf(name, object).isEmpty();
    return known || foreign.isEmpty() ? named(name, object) : foreign;
  }

  private static List<Binding> named(String name, List<Binding> bindings) {
    List<Binding> found = name.isEmpty() ? bindings : Inheritance.lineOf(name, bindings);
    if (found.isEmpty() && !name.isEmpty() && !StandardInterfaces.contains(name)) {
      throw new BusException(
          ErrorNames.UNKNOWN_INTERFACE, "The object has no interface " + Excerpt.of(name));
    }
    return found;
  }

  private static Located locate(
      String interfaceName, String name, boolean toWrite, List<Binding> object) {
    List<Binding> candidates =
        new ArrayList<>(
            interfaceName.isEmpty() ? object : Inheritance.lineOf(interfaceName, object));
    if (candidates.stream().noneMatch(binding -> binding.members.properties.containsKey(name))) {
      // The clients of a foreign type may give any interface.
      object.stream().filter(binding -> binding.members.foreign != null).forEach(candidates::add);
    }
    Located otherSide = null;
    for (Binding binding : candidates) {
      ServedInterface members = binding.members;
      ServedProperty property = members.properties.get(name);
      // Of a foreign type, one interface may have the getter and another the setter.
      if (property != null && (members.foreign == null || members.hasProperty(name, toWrite))) {
        return new Located(binding, property);
      }
      String fault = members.outline.brokenProperties().get(name);
      if (fault != null) {
        throw new BusException(ErrorNames.NOT_SUPPORTED, fault);
      }
      if (property != null && otherSide == null) {
        otherSide = new Located(binding, property);
      }
    }
    if (otherSide != null) {
      return otherSide;
    }
    var unused = named(interfaceName, object); // An unknown interface is the better error.
    throw new BusException(
        ErrorNames.UNKNOWN_PROPERTY, "The interface has no property " + Excerpt.of(name));
  }
}
