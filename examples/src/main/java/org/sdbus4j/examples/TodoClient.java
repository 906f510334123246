package org.sdbus4j.examples;

import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Bus;

public class TodoClient {
  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      TodoList list = bus.proxy(TodoList.class, TodoList.NAME, TodoList.PATH);
      // Subscribe before the call, so that the signal is not missed.
      CompletableFuture<TodoList.Added> signal = list.added().next().toFuture();
      System.out.println("Reply: " + list.add("Buy tea"));
      System.out.println("Signal: " + signal.join());
      System.out.println("Property: " + list.items());
    }
  }
}
