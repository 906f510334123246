package org.sdbus4j.compat;

import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;

/** A connection of sdbus4j or of dbus-java, so that one test can run with either at each end. */
interface LibraryConnection extends AutoCloseable {
  /** Connects with the named library. Proxies go to the service, and requestName takes its name. */
  static LibraryConnection open(String library, String address, String service)
      throws DBusException {
    return library.equals("sdbus4j")
        ? new OnSdbus4j(Bus.connect(address), service)
        : new OnDbusJava(
            DBusConnectionBuilder.forAddress(address).withShared(false).build(), service);
  }

  void requestName() throws DBusException;

  <T extends DBusInterface> T proxy(Class<T> type, String path) throws DBusException;

  <T extends DBusInterface> void export(String path, Class<T> type, T object) throws DBusException;

  /** With a null path, any sender's signals arrive. */
  <S extends DBusSignal> BlockingQueue<S> listen(Class<S> type, @Nullable String path)
      throws DBusException;

  void emit(DBusSignal signal);

  @Override
  void close() throws IOException;

  record OnSdbus4j(Bus bus, String service) implements LibraryConnection {
    @Override
    public void requestName() {
      bus.requestName(service);
    }

    @Override
    public <T extends DBusInterface> T proxy(Class<T> type, String path) {
      return bus.proxy(type, service, path);
    }

    @Override
    public <T extends DBusInterface> void export(String path, Class<T> type, T object) {
      bus.export(path, type, object).setFloating(true);
    }

    @Override
    public <S extends DBusSignal> BlockingQueue<S> listen(Class<S> type, @Nullable String path) {
      BlockingQueue<S> seen = new LinkedBlockingQueue<>();
      DbusJava.signals(bus, type, path == null ? null : service, path).subscribe(seen::add);
      return seen;
    }

    @Override
    public void emit(DBusSignal signal) {
      DbusJava.emitSignal(bus, signal);
    }

    @Override
    public void close() {
      bus.close();
    }
  }

  record OnDbusJava(DBusConnection connection, String service) implements LibraryConnection {
    @Override
    public void requestName() throws DBusException {
      connection.requestBusName(service);
    }

    @Override
    public <T extends DBusInterface> T proxy(Class<T> type, String path) throws DBusException {
      return connection.getRemoteObject(service, path, type);
    }

    @Override
    public <T extends DBusInterface> void export(String path, Class<T> type, T object)
        throws DBusException {
      connection.exportObject(path, object);
    }

    @Override
    public <S extends DBusSignal> BlockingQueue<S> listen(Class<S> type, @Nullable String path)
        throws DBusException {
      BlockingQueue<S> seen = new LinkedBlockingQueue<>();
      connection.addSigHandler(
          type,
          signal -> {
            if (path == null || path.equals(signal.getPath())) {
              seen.add(signal);
            }
          });
      return seen;
    }

    @Override
    public void emit(DBusSignal signal) {
      connection.sendMessage(signal);
    }

    @Override
    public void close() throws IOException {
      connection.close();
    }
  }
}
