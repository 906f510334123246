package org.sdbus4j.fault;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.MatchRule;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.track.Track;

/** What {@link UndeployTest} loads, runs and drops. It closes each bus, and little else. */
public final class DeployedApp implements Consumer<String> {
  public record Item(String name, TimeUnit unit) {}

  @BusInterface("org.example.Shop")
  public interface Shop {
    CompletableFuture<List<Item>> find(Map<String, Item> wishes);
  }

  @Override
  public void accept(String use) {
    if (use.equals("native")) {
      try (Bus service = Bus.openUser();
          Bus client = Bus.defaultUser()) {
        trade(service, client);
        waitOnPipe();
      }
      return;
    }
    try (Bus service = Bus.builder().userBus().passDescriptors(false).connect();
        Bus client = Bus.builder().userBus().passDescriptors(false).connect()) {
      trade(service, client);
    }
    try (EmbeddedBus embedded = EmbeddedBus.start();
        Bus service = Bus.connect(embedded.address());
        Bus client = Bus.connect(embedded.address())) {
      trade(service, client);
    }
    BusServer.builder().anonymous(true).listen("tcp:host=127.0.0.1", peer -> {}).close();
  }

  private static void trade(Bus service, Bus client) {
    Track customers = Track.create(service);
    service.export(
        "/shop",
        Shop.class,
        wishes -> {
          customers.addSender(IncomingCall.current().message());
          return CompletableFuture.completedFuture(List.copyOf(wishes.values()));
        });
    Item item = Variant.parse("('tea', 'DAYS')").as(Item.class);
    Shop shop = client.proxy(Shop.class, service.uniqueName(), "/shop");
    if (!shop.find(Map.of("a", item)).join().get(0).name().equals("tea")) {
      throw new AssertionError("the wrong item came back");
    }
    client
        .signals(MatchRule.signal(null, "/shop", "org.example.Shop", "Sold"))
        .subscribe(signal -> customers.count(), error -> {});
    service.flushCloseUnref();
    client.flushCloseUnref();
  }

  /** Starts the thread that watches descriptors. */
  private static void waitOnPipe() {
    Thread reader = Thread.currentThread();
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      new Thread(
              () -> {
                while (reader.getState() != Thread.State.WAITING) {
                  Thread.onSpinWait();
                }
                pipe.sink().close();
              })
          .start();
      pipe.source().channel().read(ByteBuffer.allocate(1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
