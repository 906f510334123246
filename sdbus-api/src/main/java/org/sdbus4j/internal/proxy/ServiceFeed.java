package org.sdbus4j.internal.proxy;

import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.match.MatchTable;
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
 */
abstract class ServiceFeed<T> extends Feed<T> {
  final RemoteObject object;
  private final Header request;
  private final Arguments arguments;
  private final long timeout;

  /** Counts the fetches. Only the answer to the latest is of use. */
  private int round;

  private boolean everFetched;
  private boolean awaitsObject;

  ServiceFeed(
      RemoteObject object, Emitter<T> emitter, Header request, Arguments arguments, long timeout) {
    super(object.core(), emitter);
    this.object = object;
    this.request = request;
    this.arguments = arguments;
    this.timeout = timeout;
  }

  abstract void listenForChanges();

  abstract void fetched(ValueReader reply);

  /** All that came from the last owner is void. */
  abstract void ownerLost();

  /** A new owner has the name but not yet the object. */
  abstract void objectMissing();

  @Override
  final void begin() {
    String service = object.service();
    if (service != null) {
      listen(MatchTable.ownerChanges(service), "sss", this::ownerChanged);
    }
    listenForChanges();
    send(0);
  }

  /** Fetches, and disregards any answer that is still on its way. */
  final void fetch() {
    send(++round);
  }

  /** Disregards any answer that is still on its way. */
  final void abandonFetch() {
    round++;
    everFetched = true;
  }

  private void send(int sent) {
    askInTurn(request, arguments, timeout, () -> sent == round, call -> answered(call, sent));
  }

  private void ownerChanged(ValueReader change) {
    String name = change.readString();
    boolean hadOwner = !change.readString().isEmpty();
    round++;
    if (hadOwner) {
      ownerLost();
    }
    if (!change.readString().isEmpty()) {
      fetch();
    } else if (Names.isUnique(name)) {
      throw new BusException(ErrorNames.SERVICE_UNKNOWN, name + " has left the bus for good");
    }
  }

  private void answered(PendingCall call, int sent) {
    if (sent != round) {
      return;
    }
    BusException error = call.error();
    String service = object.service();
    if (error == null) {
      everFetched = true;
      fetched(call.result().reader());
    } else if (error.errno() == Errno.EBADR && everFetched) {
      awaitObject();
    } else if (service == null || !Names.isTransferable(service)) {
      throw error;
    } else if (error.errorName().equals(ErrorNames.NO_REPLY)) {
      // The service may have died. If so, the change of owner comes before this next answer.
      ask(
          Headers.driverCall("GetId"),
          ValueArguments.NONE,
          timeout,
          unused -> {
            if (sent == round) {
              throw error;
            }
          });
    } else if (error.errno() != Errno.EHOSTUNREACH && error.errno() != Errno.ENXIO) {
      throw error;
    }
  }

  /** Many services take their name before they export. This was no typing error: it once worked. */
  private void awaitObject() {
    objectMissing();
    if (!awaitsObject) {
      awaitsObject = true;
      listen(
          MatchRule.signal(
                  object.service(), null, StandardInterfaces.OBJECT_MANAGER, "InterfacesAdded")
              .withArgPath(0, object.path()),
          "oa{sa{sv}}",
          unused -> fetch());
      fetch(); // The object may have come before that match did.
    }
  }
}
