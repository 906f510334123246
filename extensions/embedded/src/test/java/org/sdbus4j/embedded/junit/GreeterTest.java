package org.sdbus4j.embedded.junit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;

/** The test that docs/embedded.md quotes. */
@ExtendWith(EmbeddedBusExtension.class)
class GreeterTest {
  @Test
  void greets(Bus service, Bus client) {
    service.export("/greeter", Greeter.class, name -> "Hello, " + name);
    Greeter greeter = client.proxy(Greeter.class, service.uniqueName(), "/greeter");
    assertThat(greeter.greet("Ada")).isEqualTo("Hello, Ada");
  }

  @Test
  void callsFailOnceTheServiceHasCrashed(Bus client, Peers peers) {
    Peer service = peers.start(GreeterMain.class).awaitName("org.example.Greeter");
    Greeter greeter = client.proxy(Greeter.class, "org.example.Greeter", "/greeter");
    assertThat(greeter.greet("Ada")).isEqualTo("Hello, Ada");
    service.kill();
    assertThatThrownBy(() -> greeter.greet("Ada")).isInstanceOf(BusException.class);
  }

  @BusInterface("org.example.Greeter1")
  public interface Greeter {
    String greet(String name);
  }

  static final class GreeterMain {
    public static void main(String[] args) {
      try (Bus bus = Bus.defaultUser()) {
        bus.export("/greeter", Greeter.class, name -> "Hello, " + name);
        bus.requestName("org.example.Greeter");
        bus.awaitClosed();
      }
    }
  }
}
