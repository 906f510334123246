package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.echo;
import static org.sdbus4j.fault.Steps.onOneCarrier;
import static org.sdbus4j.fault.Steps.virtualThreads;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.CallHandler;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
@EnabledForJreRange(min = JRE.JAVA_21, disabledReason = "Virtual threads need JDK 21 or newer")
class VirtualThreadTest {
  private static final int CALLERS = 10_000;
  private static final int READERS = 200;

  /** Prints how many callers got their own number back. */
  static final class Callers {
    public static void main(String[] arguments) throws Exception {
      System.out.println(call(arguments[0]));
    }

    static long call(String address) throws Exception {
      try (Bus bus = Bus.connect(address);
          Bus service = Bus.connect(address)) {
        // No call is answered until all are waiting, which a pinned carrier would prevent.
        List<IncomingCall> held = new ArrayList<>();
        CallHandler answerAllAtOnce =
            call -> {
              held.add(call);
              if (held.size() == CALLERS) {
                held.forEach(each -> each.reply(each.message().body()));
              }
              return true;
            };
        service.addObject(PATH, answerAllAtOnce).setFloating(true);
        ExecutorService threads = virtualThreads();
        List<Future<Boolean>> answers =
            IntStream.range(0, CALLERS)
                .mapToObj(i -> threads.submit(() -> echo(bus, service.uniqueName(), i) == i))
                .toList();
        return answers.stream().filter(Await::result).count();
      }
    }
  }

  /** Passes a byte along a chain of pipes whose readers start waiting from the far end. */
  static final class Readers {
    public static void main(String[] arguments) throws Exception {
      ExecutorService threads = virtualThreads();
      List<Future<Integer>> hops = new ArrayList<>();
      UnixFd.Pipe last = UnixFd.pipe();
      ByteChannel sink = last.sink().channel();
      for (int i = 0; i < READERS; i++) {
        UnixFd.Pipe pipe = UnixFd.pipe();
        ByteChannel next = sink;
        hops.add(
            threads.submit(
                () -> next.write(ByteBuffer.wrap(new byte[] {(byte) (read(pipe) + 1)}))));
        sink = pipe.sink().channel();
      }
      ByteChannel first = sink;
      Await.result(threads.submit(() -> first.write(ByteBuffer.allocate(1))));
      hops.forEach(Await::result);
      System.out.println(read(last));
    }

    private static int read(UnixFd.Pipe pipe) throws IOException {
      return Channels.newInputStream(pipe.source().channel()).read();
    }
  }

  @Test
  void tenThousandCallThroughOneBus(TestBus buses) throws Exception {
    assertThat(Callers.call(buses.address())).isEqualTo(CALLERS);
  }

  @Test
  void tenThousandCallThroughOneBusOnOneCarrier(TestBus buses) {
    assertThat(onOneCarrier(Callers.class, buses.address()).output()).isEqualTo("" + CALLERS);
  }

  @Test
  void waitingReadsLeaveTheirOnlyCarrierFree() {
    assertThat(onOneCarrier(Readers.class).output()).isEqualTo("" + READERS);
  }
}
