package org.sdbus4j.contract.buses;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.opentest4j.TestAbortedException;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.embedded.internal.MountedDomain;
import org.sdbus4j.embedded.internal.model.Identity;
import org.sdbus4j.spi.Address;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.RunningBus;

/** The embedded bus, reached with the kdbus transport. */
public final class Embedded implements BusKind {
  @Override
  public String name() {
    return "embedded";
  }

  @Override
  public RunningBus start() {
    return new Running(false);
  }

  /** The embedded bus, reached through its Unix socket. */
  public static final class Classic implements BusKind {
    @Override
    public String name() {
      return "embedded-classic";
    }

    @Override
    public RunningBus start() {
      return new Running(true);
    }
  }

  private static final class Running implements RunningBus {
    private final boolean classic;
    private final Path folder;
    private final Activators activators = new Activators(MountedDomain.opener(Identity.own()));
    private EmbeddedBus bus;

    Running(boolean classic) {
      this.classic = classic;
      try {
        folder = Files.createTempDirectory("embedded");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      bus = listen();
    }

    @Override
    public String address() {
      return classic ? classicAddress() : bus.address();
    }

    /** It has no guid, so that it outlives a restart. */
    @Override
    public String classicAddress() {
      return "unix:path=" + Address.escape(folder.resolve("bus").toString());
    }

    @Override
    public void admitOtherUsers() {
      try {
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx--x--x"));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void kill() {
      bus.close();
      activators.close();
    }

    @Override
    public void restart() {
      if (!classic) {
        throw new TestAbortedException("No embedded bus ever has the address of another");
      }
      kill();
      bus = listen();
    }

    @Override
    public void addService(String name, Command command) {
      activators.add(bus.address(), name, command.env("DBUS_STARTER_ADDRESS", classicAddress()));
    }

    @Override
    public void close() {
      kill();
      try {
        Files.deleteIfExists(folder);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    /** Until {@link #admitOtherUsers}, it is the folder that keeps them out. */
    private EmbeddedBus listen() {
      return EmbeddedBus.builder().classicAddress(classicAddress()).allow(anyone -> true).start();
    }
  }
}
