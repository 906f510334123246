package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.Example.catchUp;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.MANAGER;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.managedObjects;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.ObjectEvent;
import org.sdbus4j.Overflow;
import org.sdbus4j.Property;
import org.sdbus4j.Slot;
import org.sdbus4j.Subtree;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

@ExtendWith(BusExtension.class)
class ObjectViewTest {
  @BusInterface("org.example.Item1")
  interface Item {
    @Property
    String label();
  }

  @BusInterface("org.example.Factory1")
  interface Factory {
    ObjectPath make();
  }

  private static Slot item(Bus service, String name) {
    return service.export(PATH + "/" + name, Item.class, () -> name).setFloating(true);
  }

  private static void manage(Bus service, NameFlag... flags) {
    service.addObjectManager(PATH).setFloating(true);
    service.requestName(NAME, flags);
  }

  private static String brief(ObjectEvent event) {
    return (event instanceof ObjectEvent.Added ? "+" : "-")
        + event.path().toString().substring(PATH.length() + 1);
  }

  private static Flux<String> view(Bus client) {
    return client.managedObjects(NAME, PATH).map(ObjectViewTest::brief);
  }

  private static Subtree<Item> numbered(int count) {
    Set<String> paths =
        new TreeSet<>(IntStream.range(0, count).mapToObj(i -> PATH + "/n" + i).toList());
    return new Subtree<>() {
      @Override
      public Item find(String path) {
        return paths.contains(path) ? () -> path : null;
      }

      @Override
      public Collection<String> paths() {
        return paths;
      }
    };
  }

  @Test
  void viewGivesTheObjectsAndThenEachInterfaceThatComesOrGoes(Bus service, Bus client) {
    Slot first = item(service, "a");
    service.export(PATH + "2/outside", Item.class, () -> "").setFloating(true);
    manage(service);
    BlockingQueue<Object> seen = collect(client.managedObjects(NAME, PATH));
    ObjectPath path = ObjectPath.of(PATH + "/a");
    assertThat(Await.next(seen))
        .isEqualTo(
            new ObjectEvent.Added(
                path, Map.of("org.example.Item1", Map.of("Label", Variant.parse("'a'")))));
    service.export(path.toString(), Gauge.class, new Gauge.Service(3)).setFloating(true);
    ObjectEvent.Added added = (ObjectEvent.Added) Await.next(seen);
    assertThat(added.has(Item.class)).isFalse();
    assertThat(added.property(Gauge.class, "Level")).contains(Variant.parse("3"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> added.property(Gauge.class, "level"))
        .withMessageContainingAll("no property level", "D-Bus name is Level");
    first.close();
    assertThat(Await.next(seen))
        .isEqualTo(new ObjectEvent.Removed(path, Set.of("org.example.Item1")));
    service.close();
    assertThat(Await.next(seen)).isEqualTo(new ObjectEvent.Removed(path, Set.of(Gauge.BUS_NAME)));
  }

  @Test
  void viewsThatStartAmidChangesEndAtTheTruth(Bus service, Bus client) {
    manage(service);
    AtomicBoolean going = new AtomicBoolean(true);
    Map<String, Slot> live = new ConcurrentHashMap<>();
    // The threads contend for the same paths, so one's export follows another's unexport closely.
    Runnable churn =
        () -> {
          for (int i = 0; i < 200 || going.get(); i++) {
            String name = "n" + i * i % 7;
            Slot slot = live.remove(name);
            try {
              if (slot != null) {
                slot.close();
              } else {
                live.put(name, item(service, name));
              }
            } catch (BusException e) {
              assertThat(e.errno()).isEqualTo(Errno.EEXIST);
            }
            if (i % 10 == 0) {
              catchUp(client, service);
            }
          }
        };
    List<Future<?>> threads = List.of(inThread(churn), inThread(churn));
    List<CompletableFuture<List<String>>> views = new ArrayList<>();
    for (int i = 0; i < 15; i++) {
      views.add(view(client).takeWhile(event -> !event.equals("+z")).collectList().toFuture());
      catchUp(client, service);
    }
    going.set(false);
    threads.forEach(Await::result);
    item(service, "z");
    for (CompletableFuture<List<String>> view : views) {
      Set<String> present = new HashSet<>();
      for (String event : Await.result(view)) {
        String name = event.substring(1);
        assertThat(event.startsWith("+") ? present.add(name) : present.remove(name))
            .as(event)
            .isTrue();
      }
      assertThat(present).isEqualTo(live.keySet());
    }
  }

  @Test
  void handoverAndRestartReplaceAllObjects(Bus first, Bus second, Bus third, Bus client) {
    BlockingQueue<Object> seen = collect(view(client));
    item(first, "a");
    item(second, "a");
    item(third, "c");
    manage(first, NameFlag.ALLOW_REPLACEMENT);
    assertThat(Await.next(seen)).isEqualTo("+a");
    manage(second, NameFlag.REPLACE_EXISTING);
    item(first, "stale");
    assertThat(List.of(Await.next(seen), Await.next(seen))).containsExactly("-a", "+a");
    second.close();
    assertThat(Await.next(seen)).isEqualTo("-a");
    manage(third);
    assertThat(Await.next(seen)).isEqualTo("+c");
  }

  @Test
  void snapshotsLargerThanTheBufferWaitForASlowSubscriber(Bus first, Bus second, Bus client) {
    int large = Overflow.DEFAULT.capacity() * 2 + 500;
    int small = large / 2;
    first.exportSubtree(PATH, Item.class, numbered(large)).setFloating(true);
    second.exportSubtree(PATH, Item.class, numbered(small)).setFloating(true);
    manage(first, NameFlag.ALLOW_REPLACEMENT);
    StepVerifier.create(view(client), 1)
        .expectNextCount(1)
        .thenRequest(large - 1)
        .expectNextCount(large - 1)
        .then(
            () -> {
              manage(second, NameFlag.REPLACE_EXISTING);
              catchUp(second, client);
              catchUp(client, second);
              catchUp(second, client);
            })
        .thenRequest(large + small)
        .expectNextCount(large + small)
        .thenCancel()
        .verify(Await.PATIENCE);
  }

  @Test
  void objectIsAnnouncedAheadOfTheReplyThatNamesIt(Bus service, Bus client) {
    service.addObjectManager(PATH).setFloating(true);
    serve(
        service,
        client,
        Factory.class,
        () -> {
          item(service, "new");
          return ObjectPath.of(PATH + "/new");
        });
    BlockingQueue<Message> added =
        listen(client, MatchRule.signal(NAME, PATH, MANAGER, "InterfacesAdded"));
    Message reply = client.call(NAME, PATH, "org.example.Factory1", "Make");
    assertThat(Await.next(added).sequence()).isLessThan(reply.sequence());
  }

  @Test
  void subtreeIsServedListedAndAnnounced(Bus service, Bus client) {
    Slot subtree = service.exportSubtree(PATH, Item.class, numbered(2));
    item(service, "n1");
    manage(service);
    Item found = client.proxy(Item.class, NAME, PATH + "/n0");
    assertThat(found.label()).isEqualTo(PATH + "/n0");
    assertThat(client.proxy(Item.class, NAME, PATH + "/n1").label()).isEqualTo("n1");
    assertError(ErrorNames.UNKNOWN_OBJECT, client.proxy(Item.class, NAME, PATH + "/n2")::label);
    BlockingQueue<Object> seen = collect(view(client));
    assertThat(List.of(Await.next(seen), Await.next(seen))).containsExactly("+n0", "+n1");
    service.emitObjectRemoved(PATH + "/n0");
    service.emitObjectAdded(PATH + "/n0");
    assertThat(List.of(Await.next(seen), Await.next(seen))).containsExactly("-n0", "+n0");
    subtree.close();
    assertError(ErrorNames.UNKNOWN_OBJECT, found::label);
    assertThat(managedObjects(client, PATH).size()).isOne();
  }

  @Test
  void interfacesShareAPathAndGoOneByOne(Bus service, Bus client) {
    Gauge gauge = serve(service, client, Gauge.class, new Gauge.Service(1));
    Slot slot = service.export(PATH, Item.class, () -> "a");
    Item item = client.proxy(Item.class, NAME, PATH);
    assertErrno(Errno.EEXIST, () -> service.export(PATH, Item.class, () -> "b"));
    assertThat(item.label()).isEqualTo("a");
    slot.close();
    assertError(ErrorNames.UNKNOWN_INTERFACE, item::label);
    assertThat(gauge.level()).isOne();
  }
}
