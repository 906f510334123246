package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

class DemoTest {
  @Test
  void printsAReplySignalsAndADeparture() {
    try (PrivateBus daemon = PrivateBus.start()) {
      String output =
          Command.java(Demo.class).env("DBUS_SESSION_BUS_ADDRESS", daemon.address()).output();
      assertThat(output).containsSubsequence("Hello, world!", "Signal: Tick", "has vanished");
      assertThat(output.lines().filter(line -> line.startsWith("Signal: Tick"))).hasSize(5);
    }
  }
}
