package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CallWindowTest extends OnScriptedTransport {
  private final CallWindow window = new CallWindow(connection);

  @Test
  void stalledServiceKeepsHalfOfWhatItFound() {
    assertThat(fill("a")).isEqualTo(32);
    assertThat(fill("b")).isEqualTo(16);
    assertThat(window.enter("c", () -> events.add("c"))).isTrue();
    runCallbacks();
    assertThat(events).isEmpty();
  }

  @Test
  void freedPlacesGoToAServicesTasksInTheirOrder() {
    fill("a");
    assertThat(window.enter("a", () -> events.add("later"))).isFalse();
    window.leave("a");
    runCallbacks();
    assertThat(events).containsExactly("a");
    window.leave("a");
    runCallbacks();
    assertThat(events).containsExactly("a", "later");
  }

  @Test
  void allPlacesComeBack() {
    int taken = fill("a");
    for (int i = 0; i <= taken; i++) {
      window.leave("a");
    }
    assertThat(fill("b")).isEqualTo(taken);
  }

  /** Takes places until one task has to wait, and says how many. */
  private int fill(String service) {
    int taken = 0;
    while (window.enter(service, () -> events.add(service))) {
      taken++;
    }
    return taken;
  }
}
