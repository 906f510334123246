package org.sdbus4j.compat.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.DescriptorCalls;
import org.sdbus4j.internal.typed.Exports;
import org.sdbus4j.internal.typed.ForeignType;

/**
 * Whom this thread is talking to, and on which bus. dbus-java turns an object into the path where
 * it is exported, and a path into a proxy for the other side. A codec alone can know neither.
 */
final class PeerScope implements ForeignType.Scope {
  private static final ThreadLocal<@Nullable PeerScope> CURRENT = new ThreadLocal<>();

  private final Supplier<Bus> bus;
  private final @Nullable String peer;

  /** Null unless an export is being served. */
  private final @Nullable Exports served;

  private final @Nullable PeerScope outer = CURRENT.get();
  private final List<UnixFd> copies = new ArrayList<>(0);
  private final Map<String, Object> sent = new HashMap<>(0);

  /** For a call of a proxy, or a signal. */
  PeerScope(Bus bus, @Nullable String peer) {
    this(() -> bus, peer, null);
  }

  /** For an export, whose replies the library closes the descriptors of. */
  PeerScope(Exports served, @Nullable String caller) {
    this(served::bus, caller, served);
  }

  private PeerScope(Supplier<Bus> bus, @Nullable String peer, @Nullable Exports served) {
    this.bus = bus;
    this.peer = peer;
    this.served = served;
    CURRENT.set(this);
  }

  /**
   * A proxy for a path that has arrived. A service gets its own object if it has one there, and a
   * caller gets back one that it has passed in this call.
   */
  static Object resolve(Class<?> type, String path) {
    PeerScope current = CURRENT.get();
    if (current == null) {
      throw new ValueException("an object cannot be read here; declare it as a DBusPath");
    }
    Object passed = current.sent.get(path);
    if (passed != null && type.isInstance(passed)) {
      return passed;
    }
    if (current.served != null) {
      for (Object own : current.served.at(path)) {
        if (type.isInstance(own)) {
          return own;
        }
      }
    }
    return current.bus.get().proxy(type, current.peer, path);
  }

  /** Where an object is exported. Only a proxy or an object of a subtree has to say so itself. */
  static String pathOf(DBusInterface object) {
    PeerScope current = CURRENT.get();
    List<String> paths = current == null ? List.of() : current.pathsOf(object);
    String path = paths.size() == 1 ? paths.get(0) : object.getObjectPath();
    if (current != null && !paths.isEmpty()) {
      path = path != null && paths.contains(path) ? path : paths.get(0);
      current.sent.put(path, object);
    }
    if (path == null) {
      throw new ValueException(
          "this " + object.getClass().getName() + " has no path; export it before it is sent");
    }
    return path;
  }

  private List<String> pathsOf(DBusInterface object) {
    Exports exports = served != null ? served : Exports.of(bus.get());
    return exports == null || object.isRemote() ? List.of() : exports.pathsOf(object);
  }

  /** A copy to send, since dbus-java's descriptor is a bare number that stays its owner's. */
  static UnixFd lend(FileDescriptor descriptor) {
    UnixFd copy = UnixFd.adopt(Native.CALLS.duplicate(descriptor.getIntFileDescriptor()));
    PeerScope current = CURRENT.get();
    if (current != null && current.served == null) {
      current.copies.add(copy);
    }
    return copy;
  }

  /** A number for the application to keep and close, as in dbus-java. */
  static FileDescriptor handOver(UnixFd received) {
    try (received) {
      return new FileDescriptor(Native.CALLS.duplicate(received.number()));
    }
  }

  @Override
  public void close() {
    CURRENT.set(outer);
    copies.forEach(UnixFd::close);
  }

  private static final class Native {
    static final DescriptorCalls CALLS =
        ServiceLoader.load(DescriptorCalls.class, UnixFd.class.getClassLoader())
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("File descriptors need sdbus4j-linux"));
  }
}
