package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Excerpt;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * The {@code a{sv}} tables of one message. A property that has no value, whose getter fails, or
 * whose value cannot be sent is left out, so that it never spoils the message for the others.
 */
final class PropertyTables {
  private final Connection connection;
  private final @Nullable ServedCall asker = ServedCall.serving();
  private final List<Entry> entries = new ArrayList<>();

  private record Entry(
      Map<String, Variant> table,
      Binding binding,
      String name,
      CompletableFuture<Optional<Variant>> value) {}

  PropertyTables(Connection connection) {
    this.connection = connection;
  }

  /** Starts to read properties. The table is filled, in their order, by {@link #send}. */
  Map<String, Variant> read(Binding binding, List<ServedProperty> properties) {
    Map<String, Variant> table = new LinkedHashMap<>();
    for (ServedProperty property : properties) {
      add(table, binding, property, binding.read(property));
    }
    return table;
  }

  /** Has {@link #send} put a value in a table, if it is there by then. */
  void add(
      Map<String, Variant> table,
      Binding binding,
      ServedProperty property,
      CompletableFuture<Optional<Variant>> value) {
    CompletableFuture<Optional<Variant>> safe =
        value.exceptionally(
            thrown -> {
              Throwable cause = ServedInterface.unwrap(thrown);
              // A BusException is the getter's considered answer, which Get passes on.
              Level level = cause instanceof BusException ? Level.DEBUG : Level.ERROR;
              logOmission(level, binding, property.name, cause);
              return Optional.empty();
            });
    entries.add(new Entry(table, binding, property.name, safe));
  }

  /** Completes once all getters have, and never fails. */
  CompletableFuture<?> whenRead() {
    return CompletableFuture.allOf(
        entries.stream().map(Entry::value).toArray(CompletableFuture<?>[]::new));
  }

  /** Fills the tables and sends them. If that is refused, tries without the values at fault. */
  void send(Runnable message) {
    for (Entry entry : entries) {
      entry.value.getNow(Optional.empty()).ifPresent(value -> entry.table.put(entry.name, value));
    }
    try {
      message.run();
    } catch (ValueException | BusException e) {
      if (connection.isEnding() || !entries.removeIf(this::dropIfUnsendable)) {
        throw e;
      }
      message.run();
    }
  }

  /** Only the transport knows what it refuses, such as a maybe in a variant, or a descriptor. */
  private boolean dropIfUnsendable(Entry entry) {
    Variant value = entry.table.get(entry.name);
    if (value == null) {
      return false;
    }
    try {
      connection
          .transport()
          .encode(
              Headers.call(null, "/", StandardInterfaces.PROPERTIES, "Set", 0),
              0,
              // Nested as deeply as any table is.
              ValueArguments.of("a{oa{sa{sv}}}", Map.of("/", Map.of("", Map.of("", value)))));
      return false;
    } catch (ValueException | BusException e) {
      entry.table.remove(entry.name);
      logOmission(Level.ERROR, entry.binding, entry.name, e);
      return true;
    }
  }

  private void logOmission(Level level, Binding binding, String name, Throwable cause) {
    String event = "left out the value of " + name + " at " + Excerpt.of(binding.path);
    if (asker == null) {
      Log.log(level, connection.settings(), event, cause);
    } else {
      asker.server.log(level, event, cause);
    }
  }
}
