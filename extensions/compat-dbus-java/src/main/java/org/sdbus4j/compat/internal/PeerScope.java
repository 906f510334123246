package org.sdbus4j.compat.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.DescriptorCalls;
import org.sdbus4j.internal.typed.CallContext;

/**
 * Whom this thread is talking to. dbus-java turns an object path into a proxy for the other side,
 * which a codec alone cannot know. Outside any scope, the thread is serving a call.
 */
final class PeerScope implements AutoCloseable {
  private static final ThreadLocal<@Nullable PeerScope> CURRENT = new ThreadLocal<>();

  private final Bus bus;
  private final @Nullable String peer;
  private final @Nullable PeerScope outer = CURRENT.get();
  private final List<UnixFd> copies = new ArrayList<>(0);

  PeerScope(Bus bus, @Nullable String peer) {
    this.bus = bus;
    this.peer = peer;
    CURRENT.set(this);
  }

  /** A proxy for a path that has arrived; in a service, its own object if it has one there. */
  static Object resolve(Class<?> type, String path) {
    PeerScope current = CURRENT.get();
    if (current != null) {
      return current.bus.proxy(type, current.peer, path);
    }
    IncomingCall call = IncomingCall.current();
    for (CallContext.ExportedInterface exported : ((CallContext) call).exportsAt(path)) {
      if (type.isInstance(exported.target)) {
        return exported.target;
      }
    }
    return ((CallContext) call).bus().proxy(type, call.message().sender(), path);
  }

  /** The path to send for an object. */
  static String pathOf(DBusInterface object) {
    String path = object.getObjectPath();
    if (path == null) {
      throw new ValueException(
          "this " + object.getClass().getName() + " has no path; export it before it is sent");
    }
    return path;
  }

  /** A copy to send, since dbus-java's descriptor is a bare number that stays its owner's. */
  static UnixFd lend(FileDescriptor descriptor) {
    UnixFd copy = UnixFd.adopt(Native.CALLS.duplicate(descriptor.getIntFileDescriptor()));
    PeerScope current = CURRENT.get();
    if (current != null) {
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
