package org.sdbus4j.examples;

import java.util.List;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import reactor.core.publisher.Flux;

@BusInterface("org.example.TodoList1")
public interface TodoList {
  String NAME = "org.example.TodoList";
  String PATH = "/org/example/TodoList";

  record Added(int number, String text) {}

  /** Adds an item, and returns its number. */
  int add(String text);

  @Property
  List<String> items();

  @Signal
  Flux<Added> added();
}
