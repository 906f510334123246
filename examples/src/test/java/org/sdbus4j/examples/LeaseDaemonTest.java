package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.testkit.Child;

class LeaseDaemonTest {
  /** Takes a lease and keeps it. */
  static final class Holder {
    public static void main(String[] args) {
      try (Bus bus = Bus.defaultUser()) {
        System.out.println(leases(bus).acquire());
        bus.awaitClosed();
      }
    }
  }

  @Test
  void leaseEndsWhenItsHolderIsKilledOrReleasesIt() {
    try (Desktop desktop = new Desktop()) {
      Child daemon = desktop.serve(LeaseDaemon.class, "org.example.Leases");
      Child holder = desktop.start(Holder.class);
      Leases leases = leases(desktop.bus());
      assertThat(holder.readLine()).isEqualTo("8001");
      assertThat(leases.acquire()).isEqualTo(8002);
      assertThatThrownBy(leases::acquire).isInstanceOf(Leases.NoneFree.class);
      assertThatThrownBy(() -> leases.release(8001)).hasMessageContaining("no lease on port 8001");

      holder.kill();
      assertThat(daemon.readLine()).isEqualTo("Freed 8001");
      assertThat(leases.acquire()).isEqualTo(8001);
      assertThatThrownBy(leases::acquire).isInstanceOf(Leases.NoneFree.class);

      leases.release(8002);
      assertThat(daemon.readLine()).isEqualTo("Freed 8002");
      assertThat(leases.acquire()).isEqualTo(8002);
    }
  }

  private static Leases leases(Bus bus) {
    return bus.proxy(Leases.class, "org.example.Leases", "/org/example/Leases");
  }
}
