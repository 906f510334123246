package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Child;

/** Runs the programs of the README's first screen and of the getting-started page. */
class FirstProgramsTest {
  @Test
  void printNamesShowsEachNameOnTheBus() {
    try (Desktop desktop = new Desktop()) {
      desktop.bus().requestName("org.example.Present");

      Child program = desktop.start(PrintNames.class);

      assertThat(program.awaitExit()).as("%s", program).isZero();
      assertThat(program.output().lines())
          .contains("org.freedesktop.DBus", "org.example.Present", desktop.bus().uniqueName());
    }
  }

  @Test
  void todoClientPrintsTheReplyTheSignalAndTheProperty() {
    try (Desktop desktop = new Desktop()) {
      desktop.serve(TodoService.class, TodoList.NAME);

      Child client = desktop.start(TodoClient.class);

      assertThat(client.awaitExit()).as("%s", client).isZero();
      assertThat(client.output().lines())
          .containsExactly(
              "Reply: 1", "Signal: Added[number=1, text=Buy tea]", "Property: [Buy tea]");
    }
  }
}
