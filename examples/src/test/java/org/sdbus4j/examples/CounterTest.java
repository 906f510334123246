package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;

class CounterTest {
  @Test
  void clientPrintsTheReplyAndBothSignals() {
    try (Desktop desktop = new Desktop()) {
      desktop.serve(CounterService.class, "org.example.Counter");
      Counter counter =
          desktop.bus().proxy(Counter.class, "org.example.Counter", "/org/example/Counter");
      counter.add(2);
      BlockingQueue<Object> values = Desktop.follow(counter.valueChanges());
      assertThat(Await.next(values)).isEqualTo(2);

      Child client = desktop.start(CounterClient.class);

      assertThat(client.awaitExit()).as("%s", client).isZero();
      assertThat(client.output().lines())
          .hasSize(3)
          .contains("Now 7")
          .containsSubsequence("Changed[value=7, reason=add]", "Changed[value=0, reason=reset]");
      assertThat(List.of(Await.next(values), Await.next(values))).containsExactly(7, 0);
      assertThat(counter.value()).isZero();
    }
  }

  @Test
  void serviceFailsWhenTheBusDies() {
    try (Desktop desktop = new Desktop()) {
      Child service = desktop.serve(CounterService.class, "org.example.Counter");
      // An answer shows that it has got as far as serving.
      desktop.bus().proxy(Counter.class, "org.example.Counter", "/org/example/Counter").add(1);

      desktop.killBus();

      assertThat(service.awaitExit()).isEqualTo(1);
      assertThat(service.errors()).contains("lost its connection");
    }
  }
}
