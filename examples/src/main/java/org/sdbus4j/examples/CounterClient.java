package org.sdbus4j.examples;

import org.sdbus4j.Bus;

/** Calls {@link CounterService}, and prints its replies and signals. */
public final class CounterClient {
  private CounterClient() {}

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      Counter counter = bus.proxy(Counter.class, "org.example.Counter", "/org/example/Counter");
      counter.changed().subscribe(System.out::println);
      System.out.println("Now " + counter.add(5));
      counter.reset().join();
    }
  }
}
