package org.sdbus4j.internal.proxy;

import java.lang.System.Logger.Level;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.Log;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Emitter;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;

/**
 * A feed of one object's state, which outlasts its service: it waits while the name has no owner,
 * and fetches again from each new one.
 *
 * <p>Whenever the state is in doubt, {@link #refresh} puts it right.
 */
abstract class ServiceFeed<T> extends Feed<T> {
  final RemoteObject object;
  private final Header request;
  private final Arguments arguments;
  private final long timeout;

  /** Counts the fetches. Only the answer to the latest is of use. */
  private int round;

  private volatile CallWindow.@Nullable Fetch latest;

  /** The peer that has the service, which is empty for none and null until that is known. */
  private @Nullable String owner;

  /** A fetch is open since signals may have been lost. Its own reply may be lost as well. */
  private boolean recovering;

  private boolean fetching = true;
  private boolean doubtedMeanwhile;

  /** The service has once had what is asked for, so the names in the request are right. */
  private boolean confirmed;

  private boolean awaitsObject;
  private boolean warned;

  // These belong to the starting thread.
  private boolean atOnce;
  private @Nullable PendingCall firstCall;

  ServiceFeed(
      RemoteObject object, Emitter<T> emitter, Header request, Arguments arguments, long timeout) {
    super(object.core(), emitter);
    this.object = object;
    this.request = request;
    this.arguments = arguments;
    this.timeout = timeout;
    String service = object.service();
    if (service == null || core.connection().transport().uniqueName() == null) {
      owner = "peer";
    } else if (!Names.isTransferable(service)) {
      owner = service;
    }
  }

  abstract void listenForChanges();

  /** Emits how the answer differs from what the subscriber has. */
  abstract void fetched(BusMessage reply);

  /** All that came from the last owner is void. */
  abstract void ownerLost();

  /** The state is not there now: the name has no owner, or that lacks the object or the value. */
  abstract void missing();

  /** Whether the subscriber expects that there may be no value, even at first. */
  boolean isOptional() {
    return false;
  }

  /**
   * Whether the first fetch must succeed, and no later one can end the feed. A mirror's getters
   * have nobody to subscribe again for them.
   */
  boolean isMirror() {
    return false;
  }

  /** Whether the feed already listens to an ObjectManager, and fetches at its next signal. */
  boolean hearsOfAdditions() {
    return false;
  }

  /** Makes the first fetch the starting thread's own call, for {@link #awaitFirstReply}. */
  final void fetchFirstAtOnce() {
    atOnce = true;
  }

  final BusMessage awaitFirstReply() {
    PendingCall call = Objects.requireNonNull(firstCall);
    firstCall = null;
    core.connection().calls().await(call);
    return call.result();
  }

  @Override
  final void begin() {
    String service = object.service();
    CallWindow.Fetch first = atOnce ? null : prepareFetch();
    if (service != null) {
      followOwner(service, false, this::ownerIs);
    }
    listenForChanges();
    if (first == null) {
      firstCall = ask(request, arguments, timeout, call -> answered(call, 0));
    } else {
      askInTurn(first);
    }
  }

  @Override
  final void recover() {
    // A call to a name with no owner could start its service.
    if (fetching || !"".equals(owner)) {
      refresh();
      recovering = true;
    }
  }

  @Override
  void onStop() {
    cancelLatest();
  }

  /**
   * Fetches again, and emits only the differences. A bus allows only so many pending calls, so all
   * requests that come during one fetch share the next.
   */
  final void refresh() {
    if (fetching) {
      doubtedMeanwhile = true;
    } else {
      fetch();
    }
  }

  /** Refreshes whenever an ObjectManager of the service sends that signal about the object. */
  final void refreshOn(String member) {
    listen(
        MatchRule.signal(object.service(), null, StandardInterfaces.OBJECT_MANAGER, member)
            .withArgPath(0, object.path()),
        unused -> refresh());
  }

  final boolean isFetching() {
    return fetching;
  }

  /** Until this holds, an answer that does not fit points at the subscriber's own declaration. */
  final boolean isConfirmed() {
    return confirmed;
  }

  /** A signal has brought the whole state, so any answer still on its way is disregarded. */
  final void supersedeFetch() {
    abandonFetch();
    confirmed = true;
  }

  /** Logs a fault of the service: the first as a warning, since it is likely to repeat. */
  final void warn(String fault) {
    Level level = warned ? Level.DEBUG : Level.WARNING;
    warned = true;
    Log.log(level, core.connection().settings(), object + " " + fault, null);
  }

  /** Warns unless the message has the signature that the specification gives it. */
  final void expectSignature(BusMessage message, String what, String signature) {
    if (!message.signature().equals(signature)) {
      warn("sent " + what + " as '" + message.signature() + "', not '" + signature + "'");
    }
  }

  private void abandonFetch() {
    round++;
    cancelLatest();
    recovering = false;
    fetching = false;
    doubtedMeanwhile = false;
  }

  private void fetch() {
    abandonFetch();
    fetching = true;
    askInTurn(prepareFetch());
  }

  private CallWindow.Fetch prepareFetch() {
    int sent = round;
    CallWindow.Fetch fetch = prepare(request, arguments, timeout, call -> answered(call, sent));
    latest = fetch;
    assignLatest();
    return fetch;
  }

  private void assignLatest() {
    CallWindow.Fetch fetch = latest;
    if (fetch != null) {
      assign(fetch);
    }
  }

  /** Charges a fetch to the service's owner, if that is known. */
  final void assign(CallWindow.Fetch fetch) {
    if (owner != null) {
      fetch.assign(owner.isEmpty() ? String.valueOf(object.service()) : owner);
    }
  }

  private void cancelLatest() {
    CallWindow.Fetch fetch = latest;
    if (fetch != null) {
      fetch.cancel();
    }
  }

  private void ownerIs(String current, boolean isChange) {
    String before = owner;
    owner = current;
    if (before == null || !isChange || before.equals(current)) {
      assignLatest();
      return;
    }
    String name = String.valueOf(object.service());
    abandonFetch();
    if (!before.isEmpty()) {
      ownerLost();
    }
    if (!current.isEmpty()) {
      fetch();
    } else if (Names.isUnique(name)) {
      throw new BusException(ErrorNames.SERVICE_UNKNOWN, name + " has left the bus for good");
    } else {
      missing();
    }
  }

  private void answered(PendingCall call, int sent) {
    if (sent != round) {
      // A mirror that was opened with this answer must outlast the fetch that has replaced it.
      confirmed |= isMirror() && call.error() == null;
      return;
    }
    if (recovering && call.isTimedOut()) {
      // A stream that was working outlasts a service that hangs just when it is checked.
      fetch();
      recovering = confirmed;
      doubtedMeanwhile = true; // The signals that were kept for this answer may have gaps.
      return;
    }
    fetching = false;
    BusException error = call.error();
    if (error == null) {
      fetched(call.result());
      call.result().settleDescriptors(core.connection());
      confirmed = true;
    } else {
      failed(error, sent);
      doubtedMeanwhile |= isMirror() && call.isTimedOut();
    }
    boolean unchecked = recovering && doubtedMeanwhile;
    if (doubtedMeanwhile && !fetching && (error == null || !unchecked || !"".equals(owner))) {
      fetch();
    }
    recovering = unchecked && fetching;
  }

  private void failed(BusException error, int sent) {
    String service = object.service();
    Absence absence = Absence.of(error);
    if (isMirror() && !confirmed) {
      throw error;
    } else if (confirmed ? absence != Absence.NONE : absence == Absence.VALUE && isOptional()) {
      confirmed = true;
      missing();
      awaitObject();
    } else if (isMirror()) {
      if (!isGone(error)
          && !error.errorName().equals(ErrorNames.NO_REPLY)
          && !core.connection().isEnding()) {
        warn("did not give its state: " + error.getMessage());
      }
      missing();

    } else if (service == null || !Names.isTransferable(service)) {
      throw error;
    } else if (error.errorName().equals(ErrorNames.NO_REPLY)) {
      // The service may have died. If so, the change of owner comes before this next answer.
      fetching = true;
      ask(
          Headers.driverCall("GetId"),
          ValueArguments.NONE,
          timeout,
          unused -> {
            if (sent == round) {
              throw error;
            }
          });
    } else if (isGone(error)) {
      missing();
    } else {
      throw error;
    }
  }

  private static boolean isGone(BusException error) {
    int errno = Absence.standardErrno(error);
    return errno == Errno.EHOSTUNREACH || errno == Errno.ENXIO;
  }

  /**
   * Many services take their name before they export, and a value may return along with its object.
   * Neither is announced as a change.
   */
  private void awaitObject() {
    if (!awaitsObject && !hearsOfAdditions()) {
      awaitsObject = true;
      refreshOn("InterfacesAdded");
      refresh(); // The object may have come before that match did.
    }
  }
}
