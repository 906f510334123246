package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.LimitedLog;
import org.sdbus4j.internal.match.Match;
import org.sdbus4j.internal.match.MatchTable;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.OwnerBeliefs;
import org.sdbus4j.internal.support.ValueArguments;

/** Reports, in callbacks, the peers that leave the bus. One match serves all, from the first on. */
final class CallerDepartures implements Match.Listener, OwnerBeliefs {
  private final Connection connection;
  private final Supplier<MatchTable> matches;
  private final Supplier<List<String>> watched;
  private final Consumer<String> gone;
  private final AtomicBoolean subscribed = new AtomicBoolean();
  private final LimitedLog log = new LimitedLog();

  CallerDepartures(
      Connection connection,
      Supplier<MatchTable> matches,
      Supplier<List<String>> watched,
      Consumer<String> gone) {
    this.connection = connection;
    this.matches = matches;
    this.watched = watched;
    this.gone = gone;
  }

  /** Starts on a name that has just joined the watched ones. */
  void watch(String name) {
    if (subscribed.getAndSet(true)) {
      ask(name);
      return;
    }
    try {
      MatchRule rule =
          MatchRule.signal(Names.DRIVER, Names.DRIVER_PATH, Names.DRIVER, "NameOwnerChanged");
      matches.get().add(rule.withArg(2, ""), this);
    } catch (BusException e) {
      ended(e);
    }
    namesToCheck().forEach(this::ask); // Whoever left before the match was there.
  }

  @Override
  public void message(BusMessage signal) {
    if (signal.signature().equals("sss")) {
      gone.accept(signal.reader().readString());
    }
  }

  @Override
  public boolean missed(BusException cause) {
    return true;
  }

  @Override
  public OwnerBeliefs beliefs() {
    return this;
  }

  @Override
  public Collection<String> namesToCheck() {
    return watched.get().stream().filter(name -> !name.isEmpty()).toList();
  }

  @Override
  public void checked(String name, String owner, long sequence) {
    if (owner.isEmpty() && Names.isUnique(name)) {
      gone.accept(name);
    }
  }

  @Override
  public void ended(@Nullable BusException cause) {
    subscribed.set(false); // The next new caller tries again.
    warn(cause);
  }

  private void ask(String name) {
    try {
      connection
          .calls()
          .callNow(
              Headers.driverCall("GetNameOwner"),
              ValueArguments.of("s", name),
              connection.settings().callTimeout(),
              query -> {
                try {
                  if (MatchTable.ownerFrom(query).isEmpty()) {
                    gone.accept(name);
                  }
                } catch (BusException e) {
                  warn(e);
                }
              });
    } catch (BusException e) {
      warn(e);
    }
  }

  private void warn(@Nullable BusException cause) {
    if (!connection.isEnding()) {
      log.log(Level.WARNING, connection.settings(), "may not notice that a caller has left", cause);
    }
  }
}
