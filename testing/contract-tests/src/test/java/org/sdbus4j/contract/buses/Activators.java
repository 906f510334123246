package org.sdbus4j.contract.buses;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.sdbus4j.kdbus.internal.connection.Nodes;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

/**
 * Does for a kdbus bus what a service manager does: holds a name, and starts its program at the
 * first message. Each program is started once at most, and ends when this is closed, which leaves
 * it ready for new names.
 */
final class Activators implements AutoCloseable {
  private final DeviceOpener opener;
  private final List<Runnable> endings = new ArrayList<>();
  private volatile boolean closed;

  Activators(DeviceOpener opener) {
    this.opener = opener;
  }

  /** Holds {@code name} on the bus with that {@code kernel:} or {@code embedded:} address. */
  void add(String address, String name, Command command) {
    Device activator = Nodes.activate(opener, Address.parse(address).get("path"), name);
    FutureTask<Child> started =
        new FutureTask<>(() -> isWanted(activator) ? command.start() : null);
    new Thread(started, "activator of " + name).start();
    endings.add(
        () -> {
          activator.wakeReader();
          Child service = Await.result(started);
          if (service != null) {
            service.kill();
          }
          activator.close();
        });
  }

  @Override
  public void close() {
    closed = true;
    endings.forEach(Runnable::run);
    endings.clear();
    closed = false;
  }

  private boolean isWanted(Device activator) {
    try {
      while (!closed) {
        if (activator.await(true, Long.MAX_VALUE)) {
          return true;
        }
      }
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
