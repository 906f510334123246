package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a bus with the kernel's limits, and the connections {@code a} and {@code b}. */
abstract class ModelTest {
  final Mount mount = new Mount(DomainLimits.KERNEL);
  final long a = mount.hello("a", "flags:[ACCEPT_FD]");
  final long b = mount.hello("b", "flags:[ACCEPT_FD]");

  @AfterEach
  void closeLeavesNoDescriptorOpen() {
    mount.close();
    assertThat(filesInFlight()).isZero();
  }

  static long filesInFlight() {
    return CommandWriter.openDescriptors().values().stream()
        .filter(target -> target.contains(Mount.FILE_LABEL))
        .count();
  }

  /** The items of the next message. */
  JsonElement nextItems(String label, String arguments) {
    return mount.ok(label, "RECV", arguments).getAsJsonObject("message").get("items");
  }
}
