package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

class DemoTest {
  @Test
  void needsNoDaemonNorAnyOtherProgram() {
    assertWholeStory(Command.java(Demo.class).env("PATH", "/nonexistent").output());
  }

  @Test
  void runsOnTheBusWhoseAddressItIsGiven() {
    try (PrivateBus daemon = PrivateBus.start();
        Bus bus = Bus.connect(daemon.address())) {
      Future<Message> tick =
          bus.signals(MatchRule.signal(null, DemoService.PATH, null, "Tick")).next().toFuture();
      assertWholeStory(Command.java(Demo.class, daemon.address()).output());
      assertThat(Await.result(tick).interfaceName()).isEqualTo(DemoService.NAME);
    }
  }

  @Test
  void badArgumentsAreExplained() {
    Command.Result help = Command.java(Demo.class, "--help").run();
    assertThat(help.exitCode()).isEqualTo(2);
    assertThat(help.errors()).startsWith("Usage:");
    Command.Result absent = Command.java(Demo.class, "unix:path=/nonexistent/bus").run();
    assertThat(absent.exitCode()).isEqualTo(1);
    assertThat(absent.errors()).contains("/nonexistent/bus").doesNotContain("\tat ");
  }

  private static void assertWholeStory(String output) {
    assertThat(output).containsSubsequence("Hello, world!", "Signal: Tick", "has vanished");
    assertThat(output.lines().filter(line -> line.startsWith("Signal: Tick"))).hasSize(5);
  }
}
