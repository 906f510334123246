package org.sdbus4j.contract.buses;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.opentest4j.TestAbortedException;
import org.sdbus4j.contract.Example;
import org.sdbus4j.kdbus.FileAccess;
import org.sdbus4j.kdbus.KdbusBus;
import org.sdbus4j.kdbus.Policy;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.linux.internal.DeviceFile;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.RunningBus;

/** A bus in the kernel, on the kdbusfs that the system property {@value #MOUNT} names. */
public final class Kernel implements BusKind {
  private static final String MOUNT = "sdbus4j.test.kdbus";
  private static final String BUSCTL = "sdbus4j.test.kdbus.busctl";
  private static final AtomicInteger BUSES = new AtomicInteger();

  @Override
  public String name() {
    return "kdbus";
  }

  @Override
  public RunningBus start() {
    String mount = System.getProperty(MOUNT, "");
    if (mount.isEmpty()) {
      throw new IllegalStateException("Set " + MOUNT + " to a kdbusfs, such as /sys/fs/kdbus");
    }
    String own = "-contract" + ProcessHandle.current().pid() + "x" + BUSES.incrementAndGet();
    return new Running(Path.of(mount), DeviceFile.realUser() + own);
  }

  private static final class Running implements RunningBus {
    private final Path mount;
    private final String name;
    private final Activators activators = new Activators(KernelDevice::open);
    private KdbusBus bus;

    Running(Path mount, String name) {
      this.mount = mount;
      this.name = name;
      bus = KdbusBus.create(mount, name, FileAccess.WORLD);
    }

    @Override
    public String address() {
      return bus.address();
    }

    @Override
    public String javaAddress() {
      return address();
    }

    @Override
    public String classicAddress() {
      throw new TestAbortedException("kdbus has no socket for programs that speak classic D-Bus");
    }

    @Override
    public String busctlAddress() {
      assumeTrue(Boolean.getBoolean(BUSCTL), "Set " + BUSCTL + " if this busctl speaks kdbus");
      return address();
    }

    @Override
    public void admitOtherUsers() {
      bus.setPolicy(Policy.none().allowWorld(Policy.Right.TALK, Example.NAME));
    }

    @Override
    public void kill() {
      activators.close();
      bus.close();
    }

    @Override
    public void restart() {
      kill();
      bus = KdbusBus.create(mount, name, FileAccess.WORLD);
    }

    @Override
    public void addService(String service, Command command) {
      activators.add(address(), service, command.env("DBUS_STARTER_ADDRESS", address()));
    }

    @Override
    public void close() {
      kill();
    }
  }
}
