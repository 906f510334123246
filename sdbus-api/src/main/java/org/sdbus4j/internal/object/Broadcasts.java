package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/** The signals of exported objects. Everyone hears them, so they carry no guarded value. */
final class Broadcasts {
  private final Connection connection;

  Broadcasts(Connection connection) {
    this.connection = connection;
  }

  /** Sends a signal, unless the connection has not started or is over and so nobody listens. */
  void send(Header header, Arguments arguments) {
    try {
      if (connection.isStarted()) {
        connection.calls().send(header, 0, arguments);
      }
    } catch (BusException e) {
      if (!connection.isEnding()) {
        throw e;
      }
    }
  }

  /** Announces properties with what their getters give. */
  void propertiesChanged(Binding binding, List<ServedProperty> properties) {
    Map<String, Variant> changed = new LinkedHashMap<>();
    List<String> invalidated = new ArrayList<>();
    for (ServedProperty property : properties) {
      Variant value = property.emits == Emits.VALUE ? publicValue(binding, property) : null;
      if (value != null) {
        changed.put(property.name, value);
      } else if (property.isAnnounced()) {
        invalidated.add(property.name);
      }
    }
    sendChange(binding, changed, invalidated);
  }

  /** Announces one property's new value. */
  void propertyChanged(Binding binding, ServedProperty property, Variant value) {
    if (property.emits == Emits.VALUE && isPublic(binding, value)) {
      sendChange(binding, Map.of(property.name, value), List.of());
    } else if (property.isAnnounced()) {
      sendChange(binding, Map.of(), List.of(property.name));
    }
  }

  /** A property's value, if it is at hand now and everyone may have it. */
  @Nullable Variant publicValue(Binding binding, ServedProperty property) {
    if (binding.guard.guardsReads() || !binding.hasValue(property)) {
      return null;
    }
    // What a getter would tell the present caller is not for everyone.
    ServedCall outer = ServedCall.enter(null);
    try {
      CompletableFuture<Variant> value = binding.read(property);
      return value.isDone() && isPublic(binding, value.join()) ? value.join() : null;
    } catch (CompletionException e) {
      log("cannot announce the value of " + property.name + " at " + binding.path, e.getCause());
      return null;
    } finally {
      ServedCall.enter(outer);
    }
  }

  void log(String event, @Nullable Throwable cause) {
    Log.log(Level.ERROR, connection.settings(), event, cause);
  }

  /** kdbus allows no descriptor in a broadcast, and no bus should hand one to all comers. */
  private static boolean isPublic(Binding binding, Variant value) {
    return !binding.guard.guardsReads() && value.descriptors().isEmpty();
  }

  private void sendChange(Binding binding, Map<String, Variant> changed, List<String> invalidated) {
    if (!changed.isEmpty() || !invalidated.isEmpty()) {
      send(
          Headers.signal(binding.path, StandardInterfaces.PROPERTIES, "PropertiesChanged"),
          ValueArguments.of("sa{sv}as", binding.members.name, changed, invalidated));
    }
  }
}
