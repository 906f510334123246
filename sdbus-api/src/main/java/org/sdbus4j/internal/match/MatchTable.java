package org.sdbus4j.internal.match;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;

/**
 * A connection's matches.
 *
 * <p>A message goes to its matches in the order in which they were added. A match that the bus
 * refuses ends alone. The lock is never held while waiting or in a listener.
 */
public final class MatchTable {
  private static final Comparator<Match> BY_AGE = (a, b) -> Long.compare(a.order, b.order);

  private final Connection connection;
  private final BusRules busRules;
  private final CallWindow fetches;
  private final Recovery recovery;
  private final ReentrantLock lock = new ReentrantLock();
  private final Set<Match> matches = new LinkedHashSet<>();
  private final MatchIndex<Match> index = new MatchIndex<>();
  private final NameOwners owners = new NameOwners();
  private final List<Match> found = new ArrayList<>(); // Callbacks run one at a time.
  private @Nullable String uniqueName;
  private long added;
  private boolean ended;
  private volatile boolean listening;
  private volatile boolean ownerCheckQueued;

  public MatchTable(Connection connection, CallWindow fetches) {
    this.fetches = fetches;
    this.recovery = new Recovery(connection, this, fetches);
    this.connection = connection;
    this.busRules = new BusRules(connection, this::refused);
  }

  /** The rule for the changes of one name's owner. */
  private static MatchRule ownerChanges(String name) {
    return MatchRule.signal(Names.DRIVER, Names.DRIVER_PATH, Names.DRIVER, "NameOwnerChanged")
        .withArg(0, name);
  }

  /** The owner that a finished GetNameOwner gives, which is empty if there is none. */
  public static String ownerFrom(PendingCall query) {
    BusException error = query.error();
    return error != null && error.errorName().equals(ErrorNames.NAME_HAS_NO_OWNER)
        ? ""
        : query.result().reader().readString();
  }

  public boolean isListening() {
    return listening;
  }

  /** Adds a match. Its AddMatch is ahead of all that is sent after this returns. */
  public Match add(MatchRule rule, Match.Listener listener) {
    return add(rule, listener, null, false);
  }

  /**
   * Adds a match whose listener is told a name's owner and each new one. Followers share one rule
   * and one look-up, so the first owner may be about to be corrected, unless {@code fresh} asks for
   * a look-up of its own. Without that, a unique name is not looked up at all.
   */
  public Match follow(String name, boolean fresh, Match.Listener listener) {
    return add(ownerChanges(name), listener, name, fresh);
  }

  private Match add(
      MatchRule rule, Match.Listener listener, @Nullable String followed, boolean fresh) {
    connection.activate();
    if (connection.isStarted()) {
      connection.calls().awaitRoom();
    }
    lock.lock();
    try {
      if (ended || connection.isEnding()) {
        throw connection.disconnected();
      }
      listening = true;
      Match match = new Match(rule, listener, ++added, connection.received());
      match.followed = followed;
      match.needsFreshOwner = fresh;
      matches.add(match);
      index.add(rule, match);
      try {
        install(match);
      } catch (RuntimeException e) {
        remove(match);
        throw e;
      }
      return match;
    } finally {
      lock.unlock();
    }
  }

  /** Waits until the bus has taken the match; if it does not, removes the match and throws. */
  public void confirm(Match match) {
    List<BusRules.Entry> entries;
    lock.lock();
    try {
      entries = List.copyOf(match.entries);
    } finally {
      lock.unlock();
    }
    try {
      for (BusRules.Entry entry : entries) {
        if (entry.request != null) {
          connection.calls().await(entry.request);
          entry.request.result();
        }
      }
    } catch (RuntimeException e) {
      remove(match);
      throw e;
    }
  }

  /** Removes a match without blocking, and says whether it was still there. */
  public boolean remove(Match match) {
    lock.lock();
    try {
      if (!matches.remove(match)) {
        return false;
      }
      match.active = false;
      listening = !matches.isEmpty();
      index.remove(match.rule, match);
      for (BusRules.Entry entry : match.entries) {
        busRules.release(entry, match);
      }
      if (match.watched != null) {
        owners.unwatch(match.watched, match);
      }
      return true;
    } finally {
      lock.unlock();
    }
  }

  /** Puts the matches that were added before the connection started on the bus. */
  public void connected() {
    lock.lock();
    try {
      uniqueName = connection.transport().uniqueName();
      for (Match match : matches) {
        install(match);
      }
    } finally {
      lock.unlock();
    }
  }

  /** A callback: hands a message to its matches. */
  public void deliver(BusMessage message) {
    if (!listening) {
      return;
    }
    observe(message);
    lock.lock();
    try {
      index.collect(
          new MatchSubject(message, owners, uniqueName).direct(uniqueName == null), found);
    } finally {
      lock.unlock();
    }
    found.sort(BY_AGE);
    for (int i = 0; i < found.size(); i++) {
      Match match = found.get(i);
      if (match.sees(message)) {
        try {
          match.listener.message(message);
        } catch (Throwable e) {
          logThrow(match, e);
        }
      }
    }
    found.clear();
  }

  /** A callback: tells the matches that are older than a gap of it, and ends those that give up. */
  public void missed(long sequence, BusException cause) {
    List<Match> older = new ArrayList<>(all());
    older.removeIf(match -> sequence <= match.since);
    if (older.isEmpty()) {
      Log.log(Level.WARNING, connection.settings(), "missed messages: " + cause.getMessage(), null);
    }
    reportLoss(older, cause);
  }

  /** Reader: the same for one message that found no room, and only the matches that may want it. */
  public void dropped(BusMessage message, Supplier<BusException> cause) {
    List<Match> affected = new ArrayList<>();
    lock.lock();
    try {
      // Changes of owner may still be queued, so the sender could own any of these names.
      index.collect(new MatchSubject(message, owners.names()).direct(uniqueName == null), affected);
      if (Names.DRIVER.equals(message.sender()) && !ownerCheckQueued) {
        ownerCheckQueued = true;
        connection.post(
            () -> {
              ownerCheckQueued = false;
              recovery.doubt(all());
            });
      }
    } finally {
      lock.unlock();
    }
    affected.removeIf(match -> match.lossQueued || !match.sees(message));
    if (!affected.isEmpty()) {
      affected.forEach(match -> match.lossQueued = true);
      connection.post(() -> reportLoss(affected, cause.get()));
    }
  }

  /** A callback: signals and replies may have been lost, changes of owner among them. */
  public void mayHaveMissed() {
    fetches.mayHaveMissed();
    recovery.doubt(all());
  }

  /** The order of the last match to be added. */
  long newestMatch() {
    lock.lock();
    try {
      return added;
    } finally {
      lock.unlock();
    }
  }

  /**
   * A callback: records a name's owner and tells its followers. The message answers a question that
   * was asked after the match of the order {@code askedAfter} was added; for a signal that is 0.
   */
  void setOwner(String name, String owner, BusMessage source, long askedAfter) {
    List<Match> users;
    lock.lock();
    try {
      owners.set(name, owner);
      users = owners.usersOf(name);
    } finally {
      lock.unlock();
    }
    for (Match user : users) {
      if (!user.needsFreshOwner || user.toldOwner != null || user.order <= askedAfter) {
        tellOwner(user, owner, user.sees(source) ? source : null);
      }
    }
  }

  /** Runs a method of a match's listener, unless the match is gone. */
  void tell(Match match, Runnable news) {
    try {
      if (match.active) {
        news.run();
      }
    } catch (Throwable e) {
      logThrow(match, e);
    }
  }

  private void tellOwner(Match match, @Nullable String owner, @Nullable BusMessage change) {
    if (match.followed != null && owner != null && !owner.equals(match.toldOwner)) {
      match.toldOwner = owner;
      tell(match, () -> match.listener.ownerIs(owner, change));
    }
  }

  private void observe(BusMessage message) {
    if (Names.DRIVER.equals(message.sender())
        && "NameOwnerChanged".equals(message.member())
        && message.signature().equals("sss")) {
      ValueReader reader = message.reader();
      String name = reader.readString();
      reader.skip();
      setOwner(name, reader.readString(), message, 0);
    }
  }

  private @Nullable String ownerOf(String name) {
    lock.lock();
    try {
      return owners.ownerOf(name);
    } finally {
      lock.unlock();
    }
  }

  private void reportLoss(List<Match> affected, BusException cause) {
    askOwnersAgain(affected);
    for (Match match : affected) {
      match.lossQueued = false;
      if (match.active && !survives(match, cause)) {
        end(match, cause);
      }
    }
    recovery.doubt(affected);
  }

  /** Goes ahead of the listeners' own questions, whose answers then find the owners known. */
  private void askOwnersAgain(List<Match> some) {
    Set<String> asked = new HashSet<>();
    for (Match match : some) {
      String sender = match.followed == null ? match.watched : null;
      if (match.active && sender != null && asked.add(sender)) {
        askOwner(match, sender);
      }
    }
  }

  private List<Match> all() {
    lock.lock();
    try {
      return List.copyOf(matches);
    } finally {
      lock.unlock();
    }
  }

  private boolean survives(Match match, BusException cause) {
    try {
      return match.listener.missed(cause);
    } catch (Throwable e) {
      logThrow(match, e);
      return true;
    }
  }

  /** A callback: ends all matches, with the cause of the loss or with null for a close. */
  public void end(@Nullable BusException loss) {
    List<Match> all;
    lock.lock();
    try {
      ended = true;
      all = List.copyOf(matches);
    } finally {
      lock.unlock();
    }
    for (Match match : all) {
      end(match, loss);
    }
  }

  private void install(Match match) {
    if (uniqueName == null) {
      return; // Not started yet, or there is no bus to tell.
    }
    if (match.eavesdrops) {
      connection.expectOverheard();
    }
    String sender = match.rule.keys().get("sender");
    if (match.followed != null) {
      watch(match, match.followed);
      return;
    }
    if (sender != null && Names.isTransferable(sender)) {
      watch(match, sender);
    }
    match.entries.add(busRules.acquire(match.rule, match));
  }

  /**
   * In this order, the owner is known before the first signal that a later rule brings, and no
   * change of owner falls between the answer and the subscription.
   */
  private void watch(Match match, String name) {
    BusRules.Entry changes = busRules.acquire(ownerChanges(name), match);
    match.entries.add(changes);
    match.watched = name;
    boolean first = owners.watch(name, match) || changes.users.size() == 1;
    if (match.needsFreshOwner || (first && Names.isTransferable(name))) {
      askOwner(match, name);
    } else if (match.followed != null && owners.ownerOf(name) != null) {
      connection.post(() -> tellOwner(match, ownerOf(name), null));
    }
  }

  private void askOwner(Match match, String name) {
    connection
        .calls()
        .callNow(
            Headers.driverCall("GetNameOwner"),
            ValueArguments.of("s", name),
            connection.settings().callTimeout(),
            query -> ownerAnswered(match, name, query));
  }

  private void ownerAnswered(Match match, String name, PendingCall query) {
    String owner;
    try {
      owner = ownerFrom(query);
    } catch (BusException e) {
      leftWithoutOwner(name).forEach(user -> fail(user, e));
      return;
    }
    setOwner(name, owner, Objects.requireNonNull(query.reply()), match.order);
  }

  private List<Match> leftWithoutOwner(String name) {
    lock.lock();
    try {
      boolean unknown = Names.isTransferable(name) && owners.ownerOf(name) == null;
      return owners.usersOf(name).stream()
          .filter(user -> unknown || (user.needsFreshOwner && user.toldOwner == null))
          .toList();
    } finally {
      lock.unlock();
    }
  }

  private void refused(BusRules.Entry entry) {
    List<Match> users;
    lock.lock();
    try {
      users = List.copyOf(entry.users);
    } finally {
      lock.unlock();
    }
    for (Match match : users) {
      BusException refusal = entry.refusal();
      if (refusal != null) {
        fail(match, refusal);
      }
    }
  }

  private void fail(Match match, BusException cause) {
    // The end of the connection follows, and it knows whether that is an error or a completion.
    if (cause.errno() != Errno.ECONNRESET || !connection.isEnding()) {
      end(match, cause);
    }
  }

  private void end(Match match, @Nullable BusException cause) {
    if (remove(match)) {
      try {
        match.listener.ended(cause);
      } catch (Throwable e) {
        logThrow(match, e);
      }
    }
  }

  private void logThrow(Match match, Throwable thrown) {
    Log.log(Level.ERROR, connection.settings(), "the handler of " + match.rule + " threw", thrown);
  }
}
