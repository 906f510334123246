package org.sdbus4j.fault.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;

/** A service changes while a mirror adds its matches, whose rules the bus has already. */
@ExtendWith(BusExtension.class)
class MirrorRaceTest {
  @BusInterface("org.example.Guest1")
  interface Guest {
    @Property
    int number();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4})
  void objectThatComesAndGoesBetweenTwoMatchesDoesNotStay(int match, TestBus buses) {
    Bus service = buses.connect();
    String name = service.uniqueName();
    service.addObjectManager("/").setFloating(true);
    Thread opener = Thread.currentThread();
    AtomicInteger countdown = new AtomicInteger();
    CompletableFuture<Bus> connected = new CompletableFuture<>();
    TappedTransport.Tap tap =
        new TappedTransport.Tap() {
          @Override
          public void before(String method) {
            // Each match starts by looking for room in the write queue.
            if (method.equals("queuedBytes")
                && Thread.currentThread() == opener
                && countdown.decrementAndGet() == 0) {
              Runnable visit = () -> service.export("/guest", Guest.class, () -> 1).close();
              Await.result(CompletableFuture.runAsync(visit, service.callbackExecutor()));
              connected.join().call(name, "/", "org.freedesktop.DBus.Peer", "Ping");
            }
          }
        };
    Bus client =
        buses.connect(
            builder ->
                builder.address(TappedTransport.address(buses.address(), tap)).manualDispatch());
    connected.complete(client);
    TreeMirror first = client.mirrorTree(name, "/");

    countdown.set(match);
    TreeMirror second = client.mirrorTree(name, "/");
    while (client.process()) {}

    assertThat(first.objects(Guest.class)).isEmpty();
    assertThat(second.objects(Guest.class)).isEmpty();
  }
}
