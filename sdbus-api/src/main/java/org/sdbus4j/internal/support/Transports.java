package org.sdbus4j.internal.support;

import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.ListenOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportListener;
import org.sdbus4j.spi.TransportProvider;

/** Opens the first entry of an address that works. If none does, the error gives every cause. */
public final class Transports {
  private static final List<TransportProvider> PROVIDERS = findProviders();

  private static final long CLEAN_UP_MILLIS = 1000;

  private Transports() {}

  /** Connects. An interrupt, even an earlier one, gives EINTR and leaves nothing open. */
  public static Transport connect(String address, ConnectOptions options) {
    requireNoInterrupt("connecting to ", address);
    return Threads.isVirtual(Thread.currentThread())
        ? onPlatformThread(address, () -> tryEach(address, options))
        : tryEach(address, options);
  }

  /** Starts a client on a connection, which it takes over even on failure. */
  public static Transport connect(GivenConnection given, ConnectOptions options) {
    return takeOver(given, provider -> provider.connect(given, options));
  }

  /** Starts the server's end of a connection, which it takes over even on failure. */
  public static Transport accept(GivenConnection given, ListenOptions options) {
    return takeOver(given, provider -> provider.accept(given, options));
  }

  private static Transport takeOver(
      GivenConnection given, Function<GivenConnection.Provider, Transport> handshake) {
    for (TransportProvider candidate : PROVIDERS) {
      if (candidate instanceof GivenConnection.Provider provider) {
        return Threads.isVirtual(Thread.currentThread())
            ? onPlatformThread("the given connection's peer", () -> handshake.apply(provider))
            : handshake.apply(provider);
      }
    }
    given.close();
    throw new BusException(
        Errno.EPROTONOSUPPORT,
        "A bus over a descriptor or channels needs org.sdbus4j:sdbus4j-transport-dbus1");
  }

  /** A handshake waits in native code, which would pin a virtual thread's carrier. */
  private static Transport onPlatformThread(String address, Supplier<Transport> handshake) {
    CompletableFuture<Transport> result = new CompletableFuture<>();
    Thread connector = Threads.daemon("sdbus4j-connect", () -> connectInto(result, handshake));
    connector.start();
    try {
      return result.get();
    } catch (InterruptedException e) {
      // It may have succeeded in the meantime, and nobody else would close it.
      var unused = result.thenAccept(Transport::close);
      stop(connector);
      throw Threads.interrupted("connecting to " + address);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : new CompletionException(e);
    }
  }

  /** Listens on the first entry that works. An entry that is wrong in itself ends the search. */
  public static TransportListener listen(
      String address, ListenOptions options, Consumer<Transport> accepted) {
    requireNoInterrupt("starting to listen on ", address);
    List<BusException> failures = new ArrayList<>();
    List<String> entries = Address.entries(address);
    for (String entry : entries) {
      try {
        Address parsed = Address.parse(entry);
        return providerFor(parsed.scheme()).listen(parsed, options, accepted);
      } catch (BusException e) {
        requireNoInterrupt("starting to listen on ", address);
        if (entries.size() == 1 || e.errno() == Errno.EINVAL) {
          throw e;
        }
        failures.add(e);
      }
    }
    throw allFailed("Cannot listen on", entries, failures);
  }

  /** Whether {@link #connect} failed because every entry is malformed or of an unknown kind. */
  public static boolean isPermanent(BusException failure) {
    for (Throwable other : failure.getSuppressed()) {
      if (other instanceof BusException entry && !isPermanent(entry)) {
        return false;
      }
    }
    return failure.errno() == Errno.EINVAL || failure.errno() == Errno.EPROTONOSUPPORT;
  }

  /** What the transports would try ahead of a well-known socket, each entry followed by ';'. */
  public static String preferredEntries(boolean system) {
    String entries = "";
    for (TransportProvider provider : PROVIDERS) {
      String entry = provider.defaultAddress(system);
      entries = entry == null ? entries : entries + entry + ";";
    }
    return entries;
  }

  private static void requireNoInterrupt(String activity, String address) {
    if (Thread.currentThread().isInterrupted()) {
      throw Threads.interrupted(activity + address);
    }
  }

  private static void connectInto(
      CompletableFuture<Transport> result, Supplier<Transport> handshake) {
    try {
      result.complete(handshake.get());
    } catch (RuntimeException | Error e) {
      result.completeExceptionally(e);
    }
  }

  /** Interrupts a thread, and gives it a moment to close what it has opened. */
  private static void stop(Thread connector) {
    connector.interrupt();
    try {
      connector.join(CLEAN_UP_MILLIS);
    } catch (InterruptedException again) {
      // It cleans up all the same, and the caller reports the interrupt.
    }
  }

  private static Transport tryEach(String address, ConnectOptions options) {
    List<BusException> failures = new ArrayList<>();
    List<String> entries = Address.entries(address);
    for (String entry : entries) {
      try {
        Address parsed = Address.parse(entry);
        return providerFor(parsed.scheme()).connect(parsed, options);
      } catch (BusException e) {
        if (e.errno() == Errno.EINTR) {
          throw e;
        }
        // An interrupt can also show as the failure of a channel that it has closed.
        requireNoInterrupt("connecting to ", address);
        failures.add(e);
      }
    }
    throw allFailed("Cannot connect to", entries, failures);
  }

  private static BusException allFailed(
      String action, List<String> entries, List<BusException> failures) {
    if (entries.isEmpty()) {
      return new BusException(
          Errno.EINVAL, "The address is empty: expected one such as unix:path=/run/bus");
    }
    StringBuilder text = new StringBuilder(action);
    for (int i = 0; i < entries.size(); i++) {
      text.append(entries.size() > 1 ? "\n  " : " ").append(entries.get(i)).append(": ");
      text.append(failures.get(i).getMessage());
    }
    BusException last = failures.remove(failures.size() - 1);
    BusException error = new BusException(last.errno(), text.toString(), last);
    failures.forEach(error::addSuppressed);
    return error;
  }

  private static TransportProvider providerFor(String scheme) {
    for (TransportProvider provider : PROVIDERS) {
      if (provider.supports(scheme)) {
        return provider;
      }
    }
    throw new BusException(
        Errno.EPROTONOSUPPORT,
        "no installed transport knows '"
            + scheme
            + ":' addresses. The usual ones come with"
            + " org.sdbus4j:sdbus4j-transport-dbus1. A shaded jar must keep and merge the files in"
            + " META-INF/services: with Maven, use the shade plugin's ServicesResourceTransformer");
  }

  private static List<TransportProvider> findProviders() {
    List<TransportProvider> providers = new ArrayList<>();
    for (TransportProvider provider :
        ServiceLoader.load(TransportProvider.class, Transports.class.getClassLoader())) {
      providers.add(provider);
    }
    return List.copyOf(providers);
  }
}
