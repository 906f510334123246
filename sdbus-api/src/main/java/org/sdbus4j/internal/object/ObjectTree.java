package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.sdbus4j.BusException;
import org.sdbus4j.CallHandler;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.Names;

/** The handlers of a connection, by path. Every call that none of them takes gets an error. */
public final class ObjectTree {
  private final Connection connection;
  private final Map<String, List<Registration>> byPath = new ConcurrentHashMap<>();

  private static final class Registration {
    final CallHandler handler;
    volatile boolean active = true;

    Registration(CallHandler handler) {
      this.handler = handler;
    }
  }

  public ObjectTree(Connection connection) {
    this.connection = connection;
  }

  /** Adds a handler ahead of the path's others, and returns what removes it. */
  public Runnable add(String path, CallHandler handler) {
    Registration added = new Registration(handler);
    byPath.compute(
        Names.requirePath(path),
        (unused, old) -> {
          List<Registration> all = new ArrayList<>(old == null ? List.of() : old);
          all.add(0, added);
          return all;
        });
    connection.activate();
    return () -> {
      added.active = false;
      byPath.computeIfPresent(
          path,
          (unused, old) -> {
            List<Registration> rest = new ArrayList<>(old);
            rest.remove(added);
            return rest.isEmpty() ? null : rest;
          });
    };
  }

  /** A callback: answers a call, and says whether a handler took it. */
  public boolean deliver(BusMessage message) {
    ServedCall call = new ServedCall(connection, message);
    try {
      if (PeerInterface.NAME.equals(message.interfaceName()) && PeerInterface.handle(call)) {
        return false;
      }
      String path = Objects.requireNonNull(message.path());
      List<Registration> handlers = byPath.getOrDefault(path, List.of());
      for (Registration registration : handlers) {
        if (registration.active && (registration.handler.handle(call) || call.isAnswered())) {
          return true;
        }
      }
      call.failWith(
          handlers.isEmpty()
              ? new BusException(ErrorNames.UNKNOWN_OBJECT, "There is no object at " + path)
              : new BusException(
                  ErrorNames.UNKNOWN_METHOD, path + " has no method " + message.member()));
      return false;
    } catch (Throwable e) {
      call.failWith(e);
      return true;
    }
  }

  public void clear() {
    byPath.clear();
  }
}
