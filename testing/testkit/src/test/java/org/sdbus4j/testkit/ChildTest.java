package org.sdbus4j.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChildTest {
  @Test
  void commandsSeeOnlyTheChosenEnvironment() {
    assertThat(Command.of("env").env("A", "b c").output().lines().map(l -> l.split("=", 2)[0]))
        .containsExactlyInAnyOrder("A", "PATH", "LC_ALL", "DBUS_SYSTEM_BUS_ADDRESS");
  }

  @Test
  void resultHoldsTheExitCodeAndBothOutputs() {
    assertThat(Command.of("sh", "-c", "echo out; echo err >&2; exit 3").run())
        .isEqualTo(new Command.Result(3, "out\n", "err\n"));
  }

  @Test
  void commandThatTakesTooLongFails() {
    assertThatThrownBy(Command.of("sleep", "60").timeout(Duration.ofMillis(20))::run)
        .hasMessageContaining("Still running");
  }

  @Test
  void stoppedChildAnswersOnlyOnceResumed() {
    try (Child cat = Command.of("cat").start()) {
      cat.stop();
      cat.writeLine("one");
      assertThatThrownBy(() -> cat.readLine(Duration.ofMillis(30))).hasMessageContaining("No line");
      cat.resume();
      assertThat(cat.readLine()).isEqualTo("one");
    }
  }

  @Test
  void childDiesWithAJvmThatRunsNoShutdownHooks() {
    long pid = Long.parseLong(Command.java(Abandon.class).output());
    // A process that has ended has no command, even while nobody has reaped it.
    Await.until(
        "the orphan is gone",
        () -> ProcessHandle.of(pid).flatMap(p -> p.info().command()).isEmpty());
  }

  @Test
  void missingToolSkipsUnlessStrict() {
    assertThat(Command.java(NeedTool.class).run().errors())
        .contains("TestAbortedException", "Debian package no-such-tool");
    assertThat(Command.java(List.of("-D" + Tools.STRICT + "=true"), NeedTool.class).run().errors())
        .contains("IllegalStateException", "Debian package no-such-tool");
  }

  static final class Abandon {
    public static void main(String[] arguments) {
      System.out.println(Command.of("sh", "-c", "echo $$; exec sleep 60").start().readLine());
      Runtime.getRuntime().halt(0);
    }
  }

  static final class NeedTool {
    public static void main(String[] arguments) {
      Tools.require("no-such-tool");
    }
  }
}
