package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.roundTrip;
import static org.sdbus4j.contract.typed.Steps.collect;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.CapturedLog;
import reactor.core.publisher.Flux;

/** What a client learns when its declaration is not the service's. */
@ExtendWith(BusExtension.class)
class SignatureMismatchTest {
  record Size(int width, int height) {}

  @BusInterface(INTERFACE)
  interface Actual {
    @Member("Size")
    default Size size() {
      return new Size(1, 2);
    }

    @Member("Clear")
    default void clear() {}

    @Property
    @Sig("u")
    long count();
  }

  @BusInterface(INTERFACE)
  interface Guessed {
    @Sig("(ii)")
    Size size();

    boolean clear();

    @Property
    int count();

    @Signal
    Flux<Long> done();

    @Signal
    @Member("Done")
    Flux<String> doneAsText();
  }

  @Test
  void replyOfAnotherSignatureNamesTheFix(Bus service, Bus client) {
    serve(service, client, Actual.class, () -> 3);
    Guessed guessed = client.proxy(Guessed.class, NAME, PATH);
    assertThatThrownBy(guessed::size).hasMessageContainingAll("found 'ii'", "take the @Sig off");
    assertThatThrownBy(guessed::clear).hasMessageContainingAll("Guessed.clear()", "declare void");
    assertThatThrownBy(guessed::count).hasMessageContainingAll("found 'u'", "@Sig(\"u\") long");
  }

  @Test
  void onlyTheFirstSignalOfAnUndeclaredSignatureIsAWarning(
      Bus service, Bus client, CapturedLog log) {
    service.requestName(NAME);
    BlockingQueue<Object> seen = collect(client.proxy(Guessed.class, NAME, PATH).done());
    roundTrip(client);

    service.emitSignal(PATH, INTERFACE, "Done", "s", "declared");
    service.emitSignal(PATH, INTERFACE, "Done", "u", 1);
    service.emitSignal(PATH, INTERFACE, "Done", "u", 2);
    service.emitSignal(PATH, INTERFACE, "Done", "x", 3);

    assertThat(Await.next(seen)).isEqualTo(3L);
    assertThat(log.entries())
        .filteredOn(entry -> entry.contains("Guessed.done()"))
        .singleElement()
        .asString()
        .contains("WARNING", "expected 'x', found 'u'", "@Sig(\"u\") long");
  }
}
