package org.sdbus4j.dbus1.internal.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;
import org.sdbus4j.spi.Address;

/** Opens no socket, since a test may listen on the loopback interface only. */
class TcpAddressTest {
  @Test
  void starBindsEveryInterfaceAndSoCannotKeepToOneFamily() {
    assertThat(binding("tcp:bind=*,port=5")).isEqualTo(new InetSocketAddress(5));
    assertThatThrownBy(() -> binding("tcp:bind=*,family=ipv4"))
        .hasMessageContaining("leave out family=");
  }

  private static InetSocketAddress binding(String entry) {
    Address address = Address.parse(entry);
    return TcpAddress.toListenOn(address).binding(address);
  }
}
