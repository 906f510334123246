package org.sdbus4j.examples.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.Mirror;
import org.sdbus4j.TreeEvent;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** Runs the code of the page on mirrors. */
class MirrorsPageTest {
  private static final String NAME = "org.example.Printers";
  private static final String PATH = "/org/example/printers/hall";

  private final TestBus daemon = new TestBus(PrivateBus.start());
  private final Bus service = daemon.connect();
  private final Bus bus = daemon.connect();
  private final BlockingQueue<String> shown = new LinkedBlockingQueue<>();

  @BeforeEach
  void serve() {
    service.export(PATH, Printer.class, new OfficePrinter()).setFloating(true);
    service.requestName(NAME);
  }

  @AfterEach
  void stop() {
    daemon.close();
  }

  @Test
  void mirrorShowsTheValueAndItsChange() {
    try (Mirror<Printer> printer = bus.mirror(Printer.class, NAME, PATH)) {
      Printer proxy = printer.proxy();
      shown.add(proxy.location());
      printer.changes().subscribe(names -> shown.add(names + " " + proxy.location()));
      proxy.setLocation("Attic");
      assertThat(Await.next(shown)).isEqualTo("Hall");
      assertThat(Await.next(shown)).isEqualTo("[Location] Attic");
    }
  }

  @Test
  void treeShowsItsObjectsAndLaterOnes() {
    BlockingQueue<TreeEvent> events = new LinkedBlockingQueue<>();
    try (TreeMirror tree = bus.mirrorTree(NAME, "/")) {
      tree.events().filter(event -> event.has(Printer.class)).subscribe(events::add);
      Map<ObjectPath, Printer> printers = tree.objects(Printer.class);
      printers.forEach((path, printer) -> shown.add(path + " " + printer.location()));
      service.export("/attic", Printer.class, new OfficePrinter()).setFloating(true);
      assertThat(shown).containsExactly(PATH + " Hall");
      assertThat(Await.next(events).path()).hasToString("/attic");
    }
  }
}
