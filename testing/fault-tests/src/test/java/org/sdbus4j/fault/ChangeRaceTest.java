package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Message;
import org.sdbus4j.Mirror;
import org.sdbus4j.Property;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

/** Threads that announce changes side by side, as the methods on an export's executor do. */
@ExtendWith(BusExtension.class)
class ChangeRaceTest {
  @BusInterface(Steps.INTERFACE)
  interface Counter {
    @Property
    long count();
  }

  private final AtomicLong count = new AtomicLong();
  private final CompletableFuture<Boolean> read = new CompletableFuture<>();
  private final CompletableFuture<Boolean> overtaken = new CompletableFuture<>();

  private long readSlowlyAtOne() {
    long value = count.get();
    if (value == 1) {
      read.complete(true);
      Await.result(overtaken);
    }
    return value;
  }

  private long raise(Bus service) {
    long value = count.incrementAndGet();
    service.emitPropertiesChanged(Steps.PATH, Counter.class, "Count");
    return value;
  }

  @Test
  void olderValueIsNeverAnnouncedLast(TestBus buses) {
    Bus service = buses.connect();
    Bus client = buses.connect();
    service.export(Steps.PATH, Counter.class, this::readSlowlyAtOne).setFloating(true);
    Mirror<Counter> mirror = client.mirror(Counter.class, service.uniqueName(), Steps.PATH);
    BlockingQueue<Message> signals = Steps.listen(client);

    Steps.Task<Long> slow = Steps.inThread(() -> raise(service));
    Await.result(read);
    raise(service);
    overtaken.complete(true);
    slow.result();
    service.emitSignal(Steps.PATH, Steps.INTERFACE, "Done");

    Await.next(signals);
    assertThat(mirror.proxy().count()).isEqualTo(2);
  }
}
