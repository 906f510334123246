package org.sdbus4j.stress.soak;

import java.util.Random;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Child;

/** A few sd-bus processes, each under a name of its own, that are killed and replaced. */
final class Victims {
  private static final int COUNT = 4;

  private final String address;
  private final @Nullable Child[] running = new Child[COUNT];

  Victims(String address) {
    this.address = address;
  }

  static String anyName(Random random) {
    return name(random.nextInt(COUNT));
  }

  /** Kills one if it runs, and otherwise starts it. Says whether it killed. */
  boolean strike(Random random) {
    int index = random.nextInt(COUNT);
    if (kill(index)) {
      return true;
    }
    running[index] = CPeer.command(address, "serve", name(index)).start();
    return false;
  }

  void killAll() {
    for (int i = 0; i < COUNT; i++) {
      kill(i);
    }
  }

  private boolean kill(int index) {
    Child child = running[index];
    running[index] = null;
    if (child != null) {
      child.kill();
    }
    return child != null;
  }

  private static String name(int index) {
    return "org.example.Victim" + index;
  }
}
