package org.sdbus4j.embedded.internal.model;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The memfds that one handle holds. They are always sealed, so each is an array that nobody
 * changes, and passing one copies nothing. It needs no lock.
 */
final class Memfds {
  private final Map<Integer, byte[]> open = new ConcurrentHashMap<>();
  private final AtomicInteger lastNumber = new AtomicInteger();

  int add(byte[] content) {
    int number;
    do {
      number = lastNumber.incrementAndGet() & Integer.MAX_VALUE;
    } while (open.putIfAbsent(number, content) != null);
    return number;
  }

  byte @Nullable [] get(int number) {
    return open.get(number);
  }

  void close(int number) {
    open.remove(number);
  }

  void closeAll() {
    open.clear();
  }
}
