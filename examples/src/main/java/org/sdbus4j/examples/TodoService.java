package org.sdbus4j.examples;

import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.Bus;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

public class TodoService implements TodoList {
  private final List<String> items = new ArrayList<>();
  private final Sinks.Many<Added> added = Sinks.many().multicast().directBestEffort();

  @Override
  public int add(String text) {
    items.add(text);
    added.emitNext(new Added(items.size(), text), Sinks.EmitFailureHandler.FAIL_FAST);
    return items.size();
  }

  @Override
  public List<String> items() {
    return List.copyOf(items);
  }

  @Override
  public Flux<Added> added() {
    return added.asFlux();
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      bus.export(PATH, TodoList.class, new TodoService());
      bus.requestName(NAME);
      System.out.println("Ready");
      bus.whenClosed().join(); // Without this line, the program would exit now.
    }
  }
}
