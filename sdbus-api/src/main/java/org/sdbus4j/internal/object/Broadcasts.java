package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.LimitedLog;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/** The signals of exported objects. Everyone hears them, so they carry no guarded value. */
final class Broadcasts {
  private final Connection connection;
  private final LimitedLog log = new LimitedLog();
  private final ChangeOrder order = new ChangeOrder();

  Broadcasts(Connection connection) {
    this.connection = connection;
  }

  /** Sends a signal, unless the connection has not started or is over and so nobody listens. */
  void send(Header header, Arguments arguments) {
    whenRoom(() -> connection.calls().trySendNow(header, 0, arguments));
  }

  /** Announces properties with what their getters give. */
  void propertiesChanged(Binding binding, List<ServedProperty> properties) {
    PropertyTables tables = new PropertyTables(connection);
    List<ServedProperty> withValue =
        properties.stream().filter(property -> property.emits == Emits.VALUE).toList();
    try (ChangeOrder.Draft draft = order.begin(binding)) {
      Map<String, Variant> changed = publicValues(tables, binding, withValue);
      Runnable sending = () -> sendChange(binding, properties, changed);
      tables.send(() -> whenRoom(() -> draft.send(withValue, changed, sending)));
    }
  }

  /** Announces one property's new value, or that it has none. */
  void propertyChanged(Binding binding, ServedProperty property, Optional<Variant> value) {
    PropertyTables tables = new PropertyTables(connection);
    Map<String, Variant> changed = new LinkedHashMap<>();
    if (property.emits == Emits.VALUE && !binding.guard.guardsReads()) {
      tables.add(
          changed,
          binding,
          property,
          CompletableFuture.completedFuture(value.filter(Broadcasts::isPublic)));
    }
    tables.send(() -> whenRoom(() -> sendChange(binding, List.of(property), changed)));
  }

  /** A table for those of the values that everyone may have. */
  static Map<String, Variant> publicValues(
      PropertyTables tables, Binding binding, Collection<ServedProperty> properties) {
    Map<String, Variant> table = new LinkedHashMap<>();
    // What a getter would tell the present caller is not for everyone.
    ServedCall outer = ServedCall.enter(null);
    try {
      for (ServedProperty property : properties) {
        if (!binding.guard.guardsReads() && binding.hasValue(property)) {
          tables.add(
              table,
              binding,
              property,
              binding.read(property).thenApply(value -> value.filter(Broadcasts::isPublic)));
        }
      }
    } finally {
      ServedCall.enter(outer);
    }
    return table;
  }

  void log(String event, @Nullable Throwable cause) {
    log.log(Level.ERROR, connection.settings(), event, cause);
  }

  /** kdbus allows no descriptor in a broadcast, and no bus should hand one to all comers. */
  private static boolean isPublic(Variant value) {
    return value.descriptors().isEmpty();
  }

  private void whenRoom(Runnable sending) {
    try {
      if (connection.isStarted()) {
        connection.calls().awaitRoom();
        sending.run();
      }
    } catch (BusException e) {
      if (!connection.isEnding()) {
        throw e;
      }
    }
  }

  /** Each property whose value does not go out is invalidated, so that no client keeps the old. */
  private void sendChange(
      Binding binding, List<ServedProperty> properties, Map<String, Variant> changed) {
    List<String> invalidated = new ArrayList<>();
    for (ServedProperty property : properties) {
      if (property.isAnnounced() && !changed.containsKey(property.name)) {
        invalidated.add(property.name);
      }
    }
    if (!changed.isEmpty() || !invalidated.isEmpty()) {
      connection
          .calls()
          .trySendNow(
              Headers.signal(binding.path, StandardInterfaces.PROPERTIES, "PropertiesChanged"),
              0,
              ValueArguments.of("sa{sv}as", binding.members.name, changed, invalidated));
    }
  }
}
