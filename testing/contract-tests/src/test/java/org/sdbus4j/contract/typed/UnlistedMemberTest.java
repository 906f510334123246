package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.typed.Steps.PROPERTIES;
import static org.sdbus4j.contract.typed.Steps.busctl;
import static org.sdbus4j.contract.typed.Steps.managedObjects;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Hidden;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Mirror;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;

@ExtendWith(BusExtension.class)
class UnlistedMemberTest {
  @BusInterface(INTERFACE)
  interface Disk {
    @Property
    String label();

    @Property(explicit = true)
    int usage();

    @Hidden
    @Property
    Optional<String> oldLabel();

    @Hidden
    String oldMethod();

    @Hidden
    @Signal
    Flux<String> oldSignal();
  }

  private final AtomicInteger scans = new AtomicInteger();
  private final Disk disk =
      new Disk() {
        @Override
        public String label() {
          return "home";
        }

        @Override
        public int usage() {
          return scans.incrementAndGet();
        }

        @Override
        public Optional<String> oldLabel() {
          return Optional.of("HOME");
        }

        @Override
        public String oldMethod() {
          return "still here";
        }

        @Override
        public Flux<String> oldSignal() {
          return Flux.never();
        }
      };

  private TestBus buses;
  private Bus service;
  private Bus client;
  private Disk remote;

  @BeforeEach
  void start(TestBus buses) {
    this.buses = buses;
    service = buses.connect();
    client = buses.connect();
    remote = Steps.serve(service, client, Disk.class, disk);
  }

  @Test
  void busctlSeesNoHiddenMemberAndCanUseThemAll() {
    assertThat(busctl(buses, "introspect", NAME, PATH).output())
        .contains("Label", "Usage")
        .doesNotContain("Old");
    assertThat(scans).hasValue(0);
    assertThat(busctl(buses, "get-property", NAME, PATH, INTERFACE, "Usage", "OldLabel").output())
        .contains("i 1", "HOME");
    assertThat(remote.oldMethod()).isEqualTo("still here");
  }

  @Test
  void listsAndSignalsNeverReadAnExplicitProperty() {
    BlockingQueue<Message> signals =
        listen(client, MatchRule.parse("type='signal',sender='" + NAME + "'"));
    String all = client.call(NAME, PATH, PROPERTIES, "GetAll", "s", "").body().toString();
    String objects = managedObjects(client, "/").toString();
    service.export("/second", Disk.class, disk).setFloating(true);
    String added = Await.next(signals).body().toString();
    service.emitPropertiesChanged(PATH, Disk.class);

    assertThat(List.of(all, objects, added))
        .allSatisfy(text -> assertThat(text).contains("home").doesNotContain("Usage", "Old"));
    assertThat(Await.next(signals).body().toString())
        .isEqualTo("('" + INTERFACE + "', {'Label': <'home'>}, ['Usage'])");
    assertThat(scans).hasValue(0);
  }

  @Test
  void mirrorAsksTheServiceForWhatNoListHas() {
    try (Mirror<Disk> mirror = client.mirror(Disk.class, NAME, PATH)) {
      assertThat(mirror.proxy().oldLabel()).contains("HOME");
      assertThat(List.of(mirror.proxy().usage(), mirror.proxy().usage())).containsExactly(1, 2);
    }
  }
}
