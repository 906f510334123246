package org.sdbus4j.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Credentials;

/** The code of docs/embedded.md. */
class EmbeddedPageTest {
  @Test
  void bothAddressesLeadToOneBus() {
    try (EmbeddedBus embedded = EmbeddedBus.start();
        Bus inside = Bus.connect(embedded.address());
        Bus outside = Bus.connect(embedded.classicAddress())) {
      inside.requestName("org.example.App");
      assertThat(outside.nameOwner("org.example.App")).hasValue(inside.uniqueName());
    }
  }

  @Test
  void connectionCanBeSomebodyElse() {
    try (EmbeddedBus embedded = EmbeddedBus.start();
        Bus service = Bus.connect(embedded.address())) {
      Credentials guest = Credentials.builder().uid(1234).securityLabel("Guest").build();
      try (Bus caller = Bus.connect(embedded.address(guest))) {
        assertThat(service.credentials(caller.uniqueName()).securityLabel()).hasValue("Guest");
      }
    }
  }
}
