package org.sdbus4j.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

/** What a supervisor sees of a daemon in a JVM of its own. */
class DaemonProcessTest {
  private static final String NAME = "org.example.Daemon";

  /** Answers a call after a line of input, and ends when its input does. */
  static final class Service {
    public static void main(String[] args) throws IOException {
      try {
        Daemon.builder()
            .bus(Bus.builder().address(args[0]))
            .name(NAME, NameFlag.ALLOW_REPLACEMENT)
            .stopTimeout(Await.PATIENCE)
            .setUp(
                bus ->
                    bus.addObject(
                        "/a",
                        call -> {
                          System.out.println("called");
                          call.reply("i", read());
                          return true;
                        }))
            .build()
            .run();
      } finally {
        System.out.println("finally");
      }
      System.in.readAllBytes();
    }

    private static int read() {
      try {
        return System.in.read();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private final TestBus server = new TestBus(BusKind.selected().start());
  private final Bus client = server.connect();
  private final Child service = server.start(Command.java(Service.class, server.address()));

  @AfterEach
  void close() {
    server.close();
  }

  @Test
  void sigtermAnswersTheLastCallAndExitsWithZero() {
    Await.result(client.whenNameOwned(NAME));
    CompletableFuture<Message> reply = client.callAsync(NAME, "/a", NAME, "Run");
    assertThat(service.readLine()).isEqualTo("called");

    terminate();
    Await.until("the name is free", () -> client.nameOwner(NAME).isEmpty());
    terminate(); // systemd sends one when the name goes.
    service.writeLine("x");

    assertThat(Await.result(reply).reader().readInt()).isEqualTo('x');
    assertThat(service.readLine()).isEqualTo("finally");
    service.closeInput();
    assertThat(service.awaitExit()).as("%s", service).isZero();
    assertThat(service.errors()).doesNotContain("Exception", "daemon");
  }

  @Test
  void sigtermAfterRunEndsTheJvmAsUsual() {
    Await.result(client.whenNameOwned(NAME));
    terminate();
    assertThat(service.readLine()).isEqualTo("finally");

    terminate();

    assertThat(service.awaitExit()).isEqualTo(143);
  }

  @Test
  void exitsWithOneWhenTheBusDies() {
    Await.result(client.whenNameOwned(NAME));
    server.running().kill();
    assertThat(service.awaitExit()).isEqualTo(1);
    assertThat(service.errors()).contains("lost its connection");
  }

  @Test
  void exitsWithOneWhenItsNameIsTakenAway() {
    Await.result(client.whenNameOwned(NAME));
    client.requestName(NAME, NameFlag.REPLACE_EXISTING);
    assertThat(service.awaitExit()).isEqualTo(1);
    assertThat(service.errors()).contains("lost its name " + NAME);
  }

  private void terminate() {
    Command.of("sh", "-c", "kill -s TERM \"$0\"", Long.toString(service.pid())).output();
  }
}
