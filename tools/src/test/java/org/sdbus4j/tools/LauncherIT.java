package org.sdbus4j.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/** What only the packaged jar and a process of its own can show. */
class LauncherIT {
  private static final String LAUNCHER =
      System.getProperty("sdbus4j.test.root") + "/scripts/sdbus4j";

  @TempDir Path folder;

  private static Command sdbus4j(String... arguments) {
    return Command.of(LAUNCHER, arguments)
        .env("JAVA_HOME", System.getProperty("java.home"))
        .env("XDG_CACHE_HOME", "/dev/null") // No archive, which would take seconds to make.
        .env("LC_ALL", "C");
  }

  @Test
  void serveGivesItsCommandAUserBusAndPassesTheExitCodeOn() {
    String script =
        "\"$0\" --user call org.freedesktop.DBus / org.freedesktop.DBus NameHasOwner s a.B; exit 7";
    assertThat(sdbus4j("serve", "sh", "-c", script, LAUNCHER).run())
        .isEqualTo(new Command.Result(7, "b false\n", ""));
  }

  @Test
  void aSignalEndsTheCommandAndRemovesTheSocket() {
    Path socket = folder.resolve("bus");
    try (Child serve =
        sdbus4j(
                "serve",
                "--address=unix:path=" + socket,
                "--",
                "sh",
                "-c",
                "echo $$; exec sleep 600")
            .start()) {
      ProcessHandle command = ProcessHandle.of(Long.parseLong(serve.readLine())).orElseThrow();
      assertThat(socket).exists();
      ProcessHandle.of(serve.pid()).orElseThrow().destroy();
      assertThat(serve.awaitExit()).isEqualTo(143);
      assertThat(command.isAlive()).isFalse();
      assertThat(socket).doesNotExist();
    }
  }

  @Test
  void aCommandThatCannotRunGives127() {
    Command.Result result = sdbus4j("serve", folder.resolve("absent").toString()).run();
    assertThat(result.exitCode()).isEqualTo(127);
    assertThat(result.errors()).hasLineCount(1).contains("absent");
  }

  @Test
  void aMonitorSaysNothingWhenItsPipeCloses() {
    String script = "{ \"$0\" --address=\"$1\" monitor; echo $? >&2; } | head -n 1";
    try (PrivateBus daemon = PrivateBus.start();
        Bus bus = Bus.connect(daemon.address());
        Child pipeline = sdbus4j(daemon.address()).under("bash", "-c", script).start()) {
      Await.until(
          "the monitor has ended",
          () -> {
            bus.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId");
            return !pipeline.isAlive();
          });
      assertThat(pipeline.awaitExit()).isZero();
      assertThat(pipeline.output()).startsWith("‣ Type=");
      assertThat(pipeline.errors()).isEqualTo("Monitoring bus message stream.\n141\n");
    }
  }

  @Test
  void textIsUtf8InTheCLocale() {
    String script =
        "e=$'\\xc3\\xa9'; \"$0\" gvariant decode -xt s <<<c3a900; \"$0\" gvariant encode \"$e\"";
    assertThat(sdbus4j().under("bash", "-c", script).run())
        .isEqualTo(
            new Command.Result(
                1, "'é'\n", "Java cannot open 'é' in this locale. Set LC_ALL=C.UTF-8.\n"));
  }
}
