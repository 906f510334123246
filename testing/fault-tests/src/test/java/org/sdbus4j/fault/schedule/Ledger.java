package org.sdbus4j.fault.schedule;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.sdbus4j.testkit.Await;

/** The faults that any thread of a round has seen, and what the bus still owes. */
final class Ledger {
  private record Debt(String description, BooleanSupplier paid) {}

  private final Queue<Throwable> faults = new ConcurrentLinkedQueue<>();
  private final Queue<Debt> debts = new ConcurrentLinkedQueue<>();

  void fault(Throwable fault) {
    faults.add(fault);
  }

  void check(boolean holds, String otherwise) {
    if (!holds) {
      fault(new AssertionError(otherwise));
    }
  }

  /** Notes a condition that must come true with no further help. */
  void expect(String description, BooleanSupplier paid) {
    debts.add(new Debt(description, paid));
  }

  /** Notes an event that must happen exactly once, and returns what reports it. */
  Runnable expectOnce(String description) {
    AtomicBoolean happened = new AtomicBoolean();
    expect(description, happened::get);
    return () -> check(!happened.getAndSet(true), description + " twice");
  }

  /** Waits for all that is expected, also what is added meanwhile, and throws the first fault. */
  void settle() {
    for (Debt debt = debts.poll(); debt != null; debt = debts.poll()) {
      BooleanSupplier paid = debt.paid();
      Await.until(debt.description(), () -> !faults.isEmpty() || paid.getAsBoolean());
    }
    Throwable first = faults.peek();
    if (first != null) {
      throw new AssertionError(first.toString(), first);
    }
  }
}
