package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.internal.connection.Connection;

/**
 * The calls that wait: for a guard, in line behind such a call of the same caller, or for an
 * executor.
 *
 * <p>A caller has a line from the moment that one of its calls waits for a guard until all of its
 * calls have had their turn. Only callbacks touch the lines. A wait starts only after the step that
 * asked for it has ended, so no two threads work on one call.
 */
final class WaitingCalls {
  private final Connection connection;
  private final ObjectServer server;
  private final WaitingRoom room;
  private final Map<String, Line> lines = new HashMap<>();

  private static final class Line {
    final Queue<WaitingCall> behind = new ArrayDeque<>();

    /** The call at the front, while it waits for a guard. */
    @Nullable WaitingCall front;

    @Nullable CompletableFuture<?> answer;

    void stopWaiting() {
      CompletableFuture<?> awaited = answer;
      front = null;
      answer = null;
      if (awaited != null) {
        awaited.cancel(false);
      }
    }
  }

  WaitingCalls(Connection connection, ObjectServer server) {
    this.connection = connection;
    this.server = server;
    this.room = new WaitingRoom(connection.settings());
  }

  /** Whether a new call has to wait its turn. Ping and its like are about the connection. */
  boolean hasLineFor(ServedCall call) {
    return !lines.isEmpty()
        && lines.containsKey(call.callerName())
        && !PeerInterface.answers(call.message());
  }

  /** Fails with LimitsExceeded unless the call may wait. */
  void requireRoom(ServedCall call) {
    call.requireRoom();
    room.require(call.callerName(), call.message().descriptorCount());
  }

  void awaitTurn(ServedCall call, Runnable step) {
    requireRoom(call);
    Line line = Objects.requireNonNull(lines.get(call.callerName()));
    suspend(call, step, line.behind::add);
  }

  /** Follows {@link #requireRoom}. The answer is cancelled if the call is dropped. */
  void awaitGuard(ServedCall call, CompletableFuture<?> answer, Runnable step) {
    suspend(
        call,
        step,
        waiting -> {
          Line line = lines.computeIfAbsent(waiting.caller, unused -> new Line());
          line.front = waiting;
          line.answer = answer;
          var unused =
              answer.whenComplete(
                  (value, error) -> connection.execute(() -> answered(line, waiting)));
        });
  }

  void awaitExecutor(ServedCall call, Executor executor, Runnable step) {
    requireRoom(call);
    suspend(
        call,
        step,
        waiting -> {
          try {
            executor.execute(() -> resume(waiting));
          } catch (RejectedExecutionException e) {
            drop(waiting, "its executor takes no more work", e);
          } catch (RuntimeException | Error e) {
            drop(waiting, "its executor failed", e);
          }
        });
  }

  /** A callback: the connection has ended, so no guard's answer or turn is of use. */
  void end() {
    for (Line line : List.copyOf(lines.values())) {
      if (line.front != null) {
        discard(line.front);
      }
      line.behind.forEach(this::discard);
      line.stopWaiting();
    }
    lines.clear();
  }

  private void suspend(ServedCall call, Runnable step, Consumer<WaitingCall> start) {
    WaitingCall waiting = new WaitingCall(call, step);
    room.enter(waiting);
    server.activity.begin();
    boolean wantsReply = !call.message().hasFlag(MessageFlag.NO_REPLY);
    call.suspend(
        () -> {
          // Before the start, after which the call may be another thread's.
          CompletableFuture<?> gone = call.gone();
          start.accept(waiting);
          if (!waiting.isOver()) {
            var unused =
                gone.thenRun(() -> connection.execute(() -> callerLeft(waiting, wantsReply)));
          }
        });
  }

  private void callerLeft(WaitingCall waiting, boolean wantsReply) {
    Line line = lines.get(waiting.caller);
    if (wantsReply && line != null && line.front == waiting) {
      discard(waiting);
      line.stopWaiting();
      next(line, waiting.caller);
      return;
    }
    for (WaitingCall oldest : room.orphan(waiting)) {
      drop(oldest, "too many calls wait whose callers have left", null);
      Line held = lines.get(oldest.caller);
      if (held != null && held.front == oldest) {
        held.stopWaiting();
        next(held, oldest.caller);
      }
    }
  }

  private void answered(Line line, WaitingCall waiting) {
    if (line.front == waiting) {
      line.stopWaiting();
      resume(waiting);
      next(line, waiting.caller);
    }
  }

  /** Gives the next call its turn, in a callback of its own so that a long line holds up nobody. */
  private void next(Line line, String caller) {
    if (line.front != null) {
      return;
    }
    if (line.behind.isEmpty()) {
      lines.remove(caller);
      return;
    }
    connection.execute(
        () -> {
          resume(line.behind.remove());
          next(line, caller);
        });
  }

  private void resume(WaitingCall waiting) {
    if (connection.isClosing()) {
      discard(waiting);
    } else {
      finish(waiting, next -> server.run(next.call(), next.step()));
    }
  }

  private void drop(WaitingCall waiting, String reason, @Nullable Throwable cause) {
    finish(
        waiting,
        next -> {
          server.log(Level.WARNING, "refused " + next.call().message() + ": " + reason, cause);
          server.run(
              next.call(),
              () -> {
                throw new BusException(
                    ErrorNames.LIMITS_EXCEEDED, "The service is busy: " + reason);
              });
        });
  }

  /** For a call whose answer nobody would get. */
  private void discard(WaitingCall waiting) {
    finish(waiting, next -> next.call().discard());
  }

  private void finish(WaitingCall waiting, Consumer<WaitingCall.Next> action) {
    WaitingCall.Next next = waiting.take();
    if (next != null) {
      try {
        room.leave(waiting);
        action.accept(next);
      } finally {
        server.activity.end();
      }
    }
  }
}
