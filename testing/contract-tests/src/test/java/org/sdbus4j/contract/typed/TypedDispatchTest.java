package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.typed.Steps.MANAGER;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Guard;
import org.sdbus4j.Member;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

@ExtendWith(BusExtension.class)
class TypedDispatchTest {
  @BusInterface(INTERFACE)
  interface Plain {
    String thread();

    @Member("Thread")
    default CompletableFuture<String> threadLater() {
      throw new AssertionError("not served");
    }

    @Property
    default int level() {
      return 1;
    }

    @Property
    default void level(int level) {}
  }

  private static String threadName() {
    return Thread.currentThread().getName();
  }

  @Test
  void withManualDispatchAllRunsInProcess(TestBus buses) {
    Bus service = buses.connect(settings -> settings.manualDispatch());
    Bus client = buses.connect(settings -> settings.manualDispatch());
    Plain plain = serve(service, client, Plain.class, TypedDispatchTest::threadName);
    Gauge.Service gauge = new Gauge.Service(1);
    service.export(PATH, Gauge.class, gauge, Guard.sameUserOrRoot()).setFloating(true);
    CompletableFuture<String> served = plain.threadLater();
    BlockingQueue<Object> levels =
        collect(
            client
                .proxy(Gauge.class, NAME, PATH)
                .levelChanges()
                .map(level -> level + threadName()));
    BlockingQueue<Object> objects =
        collect(client.managedObjects(NAME, "/").map(ObjectEvent::path));
    roundTrip(client);
    assertThat(served).isNotDone();
    processUntil(() -> served.isDone() && !levels.isEmpty() && !objects.isEmpty(), service, client);
    gauge.level(2);
    service.export("/later", Plain.class, () -> "").setFloating(true);
    processUntil(() -> levels.size() == 2 && objects.size() == 2, service, client);
    assertThat(served).isCompletedWithValue(threadName());
    assertThat(levels).containsExactly(1 + threadName(), 2 + threadName());
    assertThat(objects).containsExactly(ObjectPath.of(PATH), ObjectPath.of("/later"));
  }

  private static void processUntil(BooleanSupplier condition, Bus service, Bus client) {
    Await.until(
        "the callbacks have run",
        () -> {
          boolean busy = true;
          while (busy) {
            busy = service.process();
            busy |= client.process();
          }
          return condition.getAsBoolean();
        });
  }

  @Test
  void withAnExecutorAllRunsThere(TestBus buses) {
    ExecutorService serving =
        Executors.newSingleThreadExecutor(task -> new Thread(task, "serving"));
    ExecutorService showing =
        Executors.newSingleThreadExecutor(task -> new Thread(task, "showing"));
    try (Bus service = buses.connect(settings -> settings.executor(serving));
        Bus client = buses.connect(settings -> settings.executor(showing))) {
      Plain plain = serve(service, client, Plain.class, TypedDispatchTest::threadName);
      service
          .export(PATH, Gauge.class, new Gauge.Service(1), Guard.sameUserOrRoot())
          .setFloating(true);
      Gauge gauge = client.proxy(Gauge.class, NAME, PATH);
      BlockingQueue<Object> seen =
          collect(
              gauge
                  .levelChanges()
                  .map(
                      level ->
                          level
                              + " "
                              + threadName()
                              + " "
                              + plain.thread()
                              + " "
                              + plain.threadLater().join()));
      assertThat(Await.next(seen)).isEqualTo("1 showing serving serving");
      gauge.reset();
      assertThat(Await.next(seen)).isEqualTo("0 showing serving serving");
    } finally {
      serving.shutdown();
      showing.shutdown();
    }
  }

  @Test
  void interfaceWithoutFluxOrMonoLoadsNoReactorClass(TestBus buses) {
    List<String> loaded =
        Command.java(List.of("-Xlog:class+load"), NoReactor.class, buses.running().javaAddress())
            .output()
            .lines()
            .toList();
    assertThat(loaded).anyMatch(line -> line.contains("] org.sdbus4j.BusInterface "));
    assertThat(loaded).noneMatch(line -> line.matches(".*] (reactor|org.reactivestreams)\\..*"));
  }

  static final class NoReactor {
    public static void main(String[] words) {
      try (Bus service = Bus.connect(words[0]);
          Bus client = Bus.connect(words[0])) {
        service.export(PATH, Plain.class, () -> "", Guard.sameUserOrRoot()).setFloating(true);
        service.requestName(NAME);
        Plain plain = client.proxy(Plain.class, client.whenNameOwned(NAME).join(), PATH);
        plain.level(plain.level());
        System.out.println(plain.thread() + plain.threadLater().join());
        client.call(NAME, "/", MANAGER, "GetManagedObjects");
        client.call(NAME, PATH, null, "Introspect");
      }
    }
  }
}
