package org.sdbus4j.daemon;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusKind;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/**
 * A real bus starts the daemon, and calls aim at its exit. {@code sdbus4j.test.calls} scales it.
 */
class DaemonActivationTest {
  private static final String NAME = "org.example.Activated";
  private static final int CALLS = Integer.getInteger("sdbus4j.test.calls", 12);
  private static final Duration IDLE = Duration.ofMillis(50);

  /** Notes each start and call in a file, and answers whether it had released its name by then. */
  static final class Service {
    public static void main(String[] args) {
      Path journal = Path.of(args[1]);
      note(journal, "start");
      Daemon.builder()
          .bus(Bus.builder().address(args[0]))
          .name(NAME)
          .exitWhenIdle(IDLE)
          .setUp(bus -> bus.addObject("/a", call -> serve(bus, call, journal)))
          .build()
          .run();
    }

    private static boolean serve(Bus bus, IncomingCall call, Path journal) {
      int number = call.message().reader().readInt();
      note(journal, Integer.toString(number));
      boolean released = !bus.nameOwner(NAME).equals(Optional.of(bus.uniqueName()));
      if (number % 11 == 10) {
        CompletableFuture.delayedExecutor(20, MILLISECONDS)
            .execute(() -> call.reply("b", released));
      } else {
        call.reply("b", released);
      }
      return true;
    }

    private static void note(Path journal, String line) {
      try {
        Files.writeString(journal, line + "\n", APPEND);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private final List<CompletableFuture<Message>> replies = new ArrayList<>();
  private final Random random = new Random(1);

  @Test
  void noCallIsLostOrRunTwice() throws IOException {
    try (PrivateBus server = (PrivateBus) BusKind.selected().start()) {
      Path journal = Files.createFile(server.folder().resolve("journal"));
      server.addService(NAME, Command.java(Service.class, server.address(), journal.toString()));
      long late = 0;
      try (Bus client = Bus.connect(server.address())) {
        for (int round = 0; replies.size() < CALLS || late == 0; round++) {
          Await.result(call(client));
          if (round % 2 == 0) {
            callWhileTheBusIsFrozen(server, client);
          } else {
            callAroundTheIdleTime(client);
          }
          late = replies.stream().filter(each -> Await.result(each).reader().readBoolean()).count();
        }
      }

      List<String> lines = Files.readAllLines(journal);
      List<String> served = lines.stream().filter(line -> !line.equals("start")).toList();
      assertThat(served.stream().map(Integer::valueOf).sorted())
          .containsExactlyElementsOf(IntStream.range(0, replies.size()).boxed().toList());
      System.out.printf(
          "%d calls, %d starts, %d served after the release%n",
          served.size(), lines.size() - served.size(), late);
    }
  }

  /** The daemon finds itself idle while these calls are on their way. */
  private void callWhileTheBusIsFrozen(PrivateBus server, Bus client) {
    server.process().stop();
    for (int i = 0; i < 3; i++) {
      var unused = call(client);
    }
    LockSupport.parkNanos(2 * IDLE.toNanos());
    server.process().resume();
  }

  private void callAroundTheIdleTime(Bus client) {
    LockSupport.parkNanos(IDLE.toNanos() + random.nextInt(1_500_000));
    for (int i = 0; i < 3; i++) {
      var unused = call(client);
      LockSupport.parkNanos(random.nextInt(1_000_000));
    }
  }

  private CompletableFuture<Message> call(Bus client) {
    CompletableFuture<Message> reply =
        client.callAsync(NAME, "/a", NAME, "Run", "i", replies.size());
    replies.add(reply);
    return reply;
  }
}
