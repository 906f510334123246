package org.sdbus4j.contract.buses;

import org.opentest4j.TestAbortedException;
import org.sdbus4j.embedded.EmbeddedBus;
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
    return new Running();
  }

  private static final class Running implements RunningBus {
    private final EmbeddedBus bus = EmbeddedBus.start();

    @Override
    public String address() {
      return bus.address();
    }

    @Override
    public String classicAddress() {
      throw new TestAbortedException("The embedded bus has no socket for other processes");
    }

    @Override
    public void kill() {
      bus.close();
    }

    @Override
    public void restart() {
      throw new TestAbortedException("No embedded bus ever has the address of another");
    }

    @Override
    public void addService(String name, Command command) {
      throw new TestAbortedException("The embedded bus starts no programs");
    }

    @Override
    public void close() {
      bus.close();
    }
  }
}
