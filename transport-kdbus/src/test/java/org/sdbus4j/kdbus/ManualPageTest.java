package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;

/** The code in docs/kdbus.md. */
class ManualPageTest extends OnKernel {
  @Test
  void sandboxSeesOnlyTheNamesOfItsPolicy() {
    Policy policy = Policy.none().allowWorld(Policy.Right.TALK, "org.example.Printer");
    try (KdbusBus office = KdbusBus.create(mount, uid + "-office", FileAccess.USER);
        Endpoint sandbox = office.addEndpoint(uid + "-sandbox", FileAccess.USER, policy);
        Bus service = Bus.connect(office.address());
        Bus confined = Bus.connect(sandbox.address())) {
      service.requestName("org.example.Printer");
      service.requestName("org.example.Payroll");
      assertThat(confined.nameOwner("org.example.Printer")).isPresent();
      assertThat(confined.nameOwner("org.example.Payroll")).isEmpty();
    }
  }
}
