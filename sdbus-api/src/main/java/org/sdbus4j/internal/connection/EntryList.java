package org.sdbus4j.internal.connection;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.internal.connection.Backlog.Entry;

/**
 * A queue of entries that can also leave from its middle at no cost. An entry is in one at most.
 */
final class EntryList {
  private @Nullable Entry first;
  private @Nullable Entry last;

  @Nullable Entry first() {
    return first;
  }

  @Nullable Entry last() {
    return last;
  }

  boolean isEmpty() {
    return first == null;
  }

  void addFirst(Entry entry) {
    link(null, entry, first);
  }

  void addLast(Entry entry) {
    link(last, entry, null);
  }

  void remove(Entry entry) {
    join(entry.previous, entry.next);
    entry.previous = entry.next = null;
    entry.list = null;
  }

  private void link(@Nullable Entry before, Entry entry, @Nullable Entry after) {
    entry.list = this;
    join(before, entry);
    join(entry, after);
  }

  private void join(@Nullable Entry before, @Nullable Entry after) {
    if (before == null) {
      first = after;
    } else {
      before.next = after;
    }
    if (after == null) {
      last = before;
    } else {
      after.previous = before;
    }
  }
}
