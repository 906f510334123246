package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.blocked;
import static org.sdbus4j.fault.Steps.echo;
import static org.sdbus4j.fault.Steps.listen;
import static org.sdbus4j.fault.Steps.serveEcho;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class LeakTest {
  /** Runs where no garbage is ever collected, so no cleaner can hide a leak. */
  static final class Churn {
    public static void main(String[] arguments) throws IOException {
      String address = arguments[0];
      try (Bus bus = Bus.connect(address);
          Bus service = Bus.connect(address)) {
        serveEcho(service);
        pass(bus, service, 1);
        Holdings before = Holdings.now();
        int connections = 0;
        for (; connections < 2000; connections++) {
          connect(address, service, connections % 4);
        }
        int passed = pass(bus, service, 2000);
        before.awaitReturn();
        System.out.println(connections + " connections, " + passed + " descriptors");
      }
    }

    /** Each way leaves other things to clean up: a dispatch thread, a watcher, a pending call. */
    private static void connect(String address, Bus service, int way) {
      Bus bus = Bus.connect(address);
      switch (way) {
        case 0 -> echo(bus, service.uniqueName(), way);
        case 1 -> listen(bus);
        case 2 -> bus.callAsync(service.uniqueName(), PATH, INTERFACE, "Echo").isDone();
        default -> bus.disconnect();
      }
      bus.close();
    }

    private static int pass(Bus bus, Bus service, int messages) throws IOException {
      int passed = 0;
      for (int i = 0; i < messages; i++) {
        List<UnixFd> gifts = new ArrayList<>();
        while (gifts.size() < 10) {
          gifts.add(UnixFd.memfd("gift"));
        }
        Message reply = bus.call(service.uniqueName(), PATH, INTERFACE, "Echo", "ah", gifts);
        passed += reply.descriptors().size();
        reply.descriptors().forEach(UnixFd::close);
        gifts.forEach(UnixFd::close);
      }
      return passed;
    }
  }

  @Test
  void connectionsAndDescriptorsLeaveNothingBehind(TestBus buses) {
    List<String> noCollector =
        List.of(
            "-XX:-UseSerialGC",
            "-XX:+UnlockExperimentalVMOptions",
            "-XX:+UseEpsilonGC",
            "-Xlog:disable",
            "-Xmx1g");
    assertThat(Command.java(noCollector, Churn.class, buses.address()).output())
        .isEqualTo("2000 connections, 20000 descriptors");
  }

  @Test
  void threadThatWatchesDescriptorsEndsWhenNobodyWaits() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      ByteChannel source = pipe.source().channel();
      blocked(() -> source.read(ByteBuffer.allocate(1)));
      assertThat(isWatching()).isTrue();
    }
    Await.until("the thread has ended", () -> !isWatching());
  }

  private static boolean isWatching() {
    return Thread.getAllStackTraces().keySet().stream()
        .anyMatch(thread -> thread.getName().equals("sdbus4j-descriptors"));
  }
}
