package org.sdbus4j.internal.object;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Variant;

/**
 * Keeps an older value of a property from being announced last, which clients would keep for good.
 *
 * <p>Getters are user code, so threads run them side by side with no lock held. A signal that is
 * overtaken by one that began later repeats the values of that one.
 */
final class ChangeOrder {
  /** No monitor, which would pin a virtual thread that waits for the writer. */
  private final ReentrantLock lock = new ReentrantLock();

  /** Oldest first. Guarded by the lock, like their values. */
  private final List<Draft> drafts = new ArrayList<>();

  /** A signal from before its getters run until it is sent. */
  final class Draft implements AutoCloseable {
    private final Binding binding;

    /** By property. Null is for one that was invalidated. */
    private final Map<String, @Nullable Variant> newer = new HashMap<>(0);

    private Draft(Binding binding) {
      this.binding = binding;
    }

    /** Brings the values up to date and runs the last argument, which must not block. */
    void send(List<ServedProperty> properties, Map<String, Variant> values, Runnable sending) {
      lock.lock();
      try {
        for (ServedProperty property : properties) {
          if (newer.containsKey(property.name)) {
            values.compute(property.name, (name, older) -> newer.get(name));
          }
        }
        sending.run();
        for (Draft older : drafts.subList(0, drafts.indexOf(this))) {
          if (older.binding.path.equals(binding.path)
              && older.binding.members.name.equals(binding.members.name)) {
            properties.forEach(each -> older.newer.put(each.name, values.get(each.name)));
          }
        }
      } finally {
        lock.unlock();
      }
    }

    @Override
    public void close() {
      lock.lock();
      try {
        drafts.remove(this);
      } finally {
        lock.unlock();
      }
    }
  }

  Draft begin(Binding binding) {
    Draft draft = new Draft(binding);
    lock.lock();
    try {
      drafts.add(draft);
    } finally {
      lock.unlock();
    }
    return draft;
  }
}
