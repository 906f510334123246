package org.sdbus4j.examples;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.embedded.junit.EmbeddedBusExtension;

@ExtendWith(EmbeddedBusExtension.class)
class TodoServiceTest {
  @Test
  void addStoresTheItemAndSendsASignal(Bus service, Bus client) throws Exception {
    service.export(TodoList.PATH, TodoList.class, new TodoService());
    service.requestName(TodoList.NAME);
    TodoList list = client.proxy(TodoList.class, TodoList.NAME, TodoList.PATH);
    CompletableFuture<TodoList.Added> signal = list.added().next().toFuture();

    assertEquals(1, list.add("Buy tea"));

    assertEquals(List.of("Buy tea"), list.items());
    assertEquals(new TodoList.Added(1, "Buy tea"), signal.get(30, SECONDS));
  }
}
