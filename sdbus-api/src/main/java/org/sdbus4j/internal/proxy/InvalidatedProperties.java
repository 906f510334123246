package org.sdbus4j.internal.proxy;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.CallWindow;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BodyCodec;

/** Fetches invalidated properties again, with one Get at a time for each. It runs in callbacks. */
final class InvalidatedProperties {
  record PropertyKey(ObjectPath path, String interfaceName, String name) {}

  /** Takes the answer, in which a null value is an absent one. */
  interface Receiver {
    void fetched(PropertyKey key, @Nullable Variant value, boolean invalidatedAgain);

    void failed(PropertyKey key);
  }

  private final ServiceFeed<?> feed;
  private final Receiver receiver;

  /** Concurrent, since a feed may be stopped from any thread. */
  private final Map<PropertyKey, Request> requests = new ConcurrentHashMap<>(0);

  private final class Request {
    final PropertyKey key;
    final CallWindow.Fetch fetch;
    boolean invalidatedAgain;

    Request(PropertyKey key) {
      this.key = key;
      RemoteObject service = feed.object;
      this.fetch =
          feed.prepare(
              Headers.call(
                  service.service(), key.path.toString(), StandardInterfaces.PROPERTIES, "Get", 0),
              ValueArguments.of("ss", key.interfaceName, key.name),
              service.timeout(0),
              this::answered);
    }

    private void answered(PendingCall call) {
      if (!requests.remove(key, this)) {
        return;
      }
      BusException error = call.error();
      if (error == null && !call.result().signature().isEmpty()) {
        receiver.fetched(key, BodyCodec.propertyValue(call.result().reader()), invalidatedAgain);
        call.result().settleDescriptors(feed.core.connection());
      } else if (error == null || Absence.of(error) != Absence.NONE) {
        receiver.fetched(key, null, invalidatedAgain);
      } else if (!call.isTimedOut()) {
        // It stays invalidated, so its getter asks the service and shows this error.
        receiver.failed(key);
      }
      if (invalidatedAgain || call.isTimedOut()) {
        fetch(key);
      }
    }
  }

  InvalidatedProperties(ServiceFeed<?> feed, Receiver receiver) {
    this.feed = feed;
    this.receiver = receiver;
  }

  void fetch(PropertyKey key) {
    Request running = requests.get(key);
    if (running != null) {
      running.invalidatedAgain = true;
      return;
    }
    Request request = new Request(key);
    requests.put(key, request);
    feed.assign(request.fetch);
    feed.askInTurn(request.fetch);
  }

  boolean isEmpty() {
    return requests.isEmpty();
  }

  /** A signal has brought the value, so an answer on its way may be older. */
  void cancel(PropertyKey key) {
    Request request = requests.remove(key);
    if (request != null) {
      request.fetch.cancel();
    }
  }

  void cancel(Predicate<PropertyKey> chosen) {
    requests.keySet().stream().filter(chosen).toList().forEach(this::cancel);
  }
}
