package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Command;

class SmackServiceTest {
  @Test
  void oneLabelGetsInAndTheOtherIsRefusedAndLogged() {
    Command.Result run = Command.java(SmackService.class).run();
    assertThat(run.output().lines())
        .containsExactly(
            "App::Photos gets a picture",
            "App::Torch gets org.freedesktop.DBus.Error.AccessDenied");
    assertThat(run.errors()).contains("subject=App::Torch object=Device::Camera access=w");
  }
}
