package org.sdbus4j.kdbus.internal.connection;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.spi.Packet;

/**
 * Messages that do not come through the kernel's queue, waiting for their place among those that
 * do. They keep their own order. It runs under the lock of its {@link KdbusReceiver}.
 *
 * <p>The kernel stamps a message before it queues it, on the clock of {@link System#nanoTime}. So
 * once a message has a later stamp than a posting, all that had arrived before that posting has
 * been read, and no backlog has to leave the pool to make way for it.
 */
final class LocalMessages {
  /** Only a name that changes faster than we can ask uses them up. */
  private static final int TRIES = 64;

  /** A queue that overflows is a long one, so an answer goes to its end only once more. */
  private static final int COST_OF_LOSS = TRIES / 2;

  private final ConnectedDevice handle;
  private final Consumer<Packet> line;
  private final Deque<Posting> waiting = new ArrayDeque<>();

  private sealed interface Posting {
    long time();
  }

  private record Plain(long time, Runnable release) implements Posting {}

  private final class Answer implements Posting {
    final @Nullable String subject;
    final Supplier<Packet> question;
    Packet packet;
    long askedAt;
    long answeredAt;
    int triesLeft = TRIES;

    /** How many tries it takes to ask again, or 0 while the answer is known to hold. */
    int doubt;

    Answer(@Nullable String subject, Supplier<Packet> question) {
      this.subject = subject;
      this.question = question;
      this.packet = ask();
    }

    Packet ask() {
      doubt = 0;
      askedAt = System.nanoTime();
      Packet answer = question.get();
      handle.flushNotifications();
      answeredAt = System.nanoTime();
      return answer;
    }

    @Override
    public long time() {
      return answeredAt;
    }
  }

  LocalMessages(ConnectedDevice handle, Consumer<Packet> line) {
    this.handle = handle;
    this.line = line;
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  /** Adds something that belongs behind all that the kernel had stamped by that time. */
  void add(long time, Runnable release) {
    waiting.add(new Plain(time, release));
  }

  /** Asks a question now, and adds its answer. See {@link KdbusReceiver#postAnswer}. */
  void ask(@Nullable String subject, Supplier<Packet> question) {
    waiting.add(new Answer(subject, question));
  }

  /** News of a name has gone ahead. An answer that was asked for before it may not reflect it. */
  void noteChange(String name, long stamp) {
    for (Posting posting : waiting) {
      if (posting instanceof Answer answer
          && stamp >= answer.askedAt
          && (answer.subject == null || answer.subject.equals(name))) {
        answer.doubt = Math.max(answer.doubt, 1);
      }
    }
  }

  /** A loss has gone ahead, which may hide any change. */
  void noteLoss() {
    for (Posting posting : waiting) {
      if (posting instanceof Answer answer) {
        answer.doubt = COST_OF_LOSS;
      }
    }
  }

  /** Releases what is older than a stamp, up to the first answer that needs a later place. */
  void releaseBefore(long stamp) {
    while (!waiting.isEmpty() && waiting.getFirst().time() < stamp) {
      if (waiting.getFirst() instanceof Answer answer && answer.doubt > 0) {
        answer.triesLeft -= answer.doubt;
        answer.packet = answer.ask();
        if (answer.triesLeft > 0) {
          return;
        }
      }
      release(waiting.removeFirst());
    }
  }

  /** Releases everything as it is, since nothing more will come. */
  void releaseAll() {
    while (!waiting.isEmpty()) {
      release(waiting.removeFirst());
    }
  }

  private void release(Posting posting) {
    if (posting instanceof Answer answer) {
      line.accept(answer.packet);
    } else {
      ((Plain) posting).release.run();
    }
  }
}
