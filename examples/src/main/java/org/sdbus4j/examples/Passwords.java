package org.sdbus4j.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Message;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Stores a line of standard input as a password in the user's keyring, or prints it again. */
public final class Passwords {
  private static final String NAME = "org.freedesktop.secrets";
  private static final String PATH = "/org/freedesktop/secrets";
  private static final String SERVICE = "org.freedesktop.Secret.Service";

  /** The path that stands for "no object", and for "no prompt is needed". */
  private static final ObjectPath NONE = ObjectPath.ROOT;

  record Secret(ObjectPath session, ByteBuffer parameters, ByteBuffer value, String contentType) {}

  record Created(ObjectPath path, ObjectPath prompt) {}

  @BusInterface(SERVICE)
  interface Service {
    record Found(List<ObjectPath> unlocked, List<ObjectPath> locked) {}

    record Unlocked(List<ObjectPath> paths, ObjectPath prompt) {}

    ObjectPath readAlias(String alias);

    Created createCollection(Map<String, Variant> properties, String alias);

    Found searchItems(Map<String, String> attributes);

    Unlocked unlock(List<ObjectPath> paths);
  }

  @BusInterface("org.freedesktop.Secret.Collection")
  interface Keyring {
    Created createItem(Map<String, Variant> properties, Secret secret, boolean replace);
  }

  @BusInterface("org.freedesktop.Secret.Item")
  interface Item {
    @Sig("(oayays)")
    Secret getSecret(ObjectPath session);
  }

  @BusInterface("org.freedesktop.Secret.Prompt")
  interface Prompt {
    record Completed(boolean dismissed, Variant result) {}

    Mono<Void> prompt(String parentWindow);

    @Signal
    Flux<Completed> completed();
  }

  private final Bus bus;
  private final String owner;
  private final ObjectPath session;
  private final Service service;

  private Passwords(Bus bus) {
    this.bus = bus;
    Message opened =
        bus.call(NAME, PATH, SERVICE, "OpenSession", "sv", "plain", Variant.of("s", ""));
    // Only the process that answered knows the session, so all further calls go to it.
    owner = Objects.requireNonNull(opened.sender());
    session = opened.body().get(1).as(ObjectPath.class);
    service = bus.proxy(Service.class, owner, PATH);
  }

  public static void main(String[] args) {
    if (args.length != 3 || !List.of("store", "read").contains(args[0])) {
      fail("Usage: Passwords store|read SERVER USER");
    }
    Map<String, String> attributes = Map.of("server", args[1], "user", args[2]);
    try (Bus bus = Bus.defaultUser()) {
      Passwords passwords = new Passwords(bus);
      if (args[0].equals("store")) {
        String line = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
        if (line == null) {
          throw new IOException("Give the password as a line on standard input.");
        }
        passwords.store(args[2] + " on " + args[1], attributes, line);
      } else {
        passwords
            .read(attributes)
            .ifPresentOrElse(System.out::println, () -> fail("No such password."));
      }
    } catch (BusException | CancellationException | IOException e) {
      fail(e.getMessage());
    }
  }

  private void store(String label, Map<String, String> attributes, String password) {
    ObjectPath keyring = defaultKeyring();
    unlock(keyring);
    Map<String, Variant> properties =
        Map.of(
            "org.freedesktop.Secret.Item.Label", Variant.of("s", label),
            "org.freedesktop.Secret.Item.Attributes", Variant.of("a{ss}", attributes));
    Secret secret =
        new Secret(session, ByteBuffer.allocate(0), UTF_8.encode(password), "text/plain");
    finish(bus.proxy(Keyring.class, owner, keyring).createItem(properties, secret, true));
  }

  private Optional<String> read(Map<String, String> attributes) {
    Service.Found found = service.searchItems(attributes);
    return Stream.concat(found.unlocked().stream(), found.locked().stream())
        .findFirst()
        .map(
            item -> {
              unlock(item);
              Secret secret = bus.proxy(Item.class, owner, item).getSecret(session);
              return UTF_8.decode(secret.value()).toString();
            });
  }

  private ObjectPath defaultKeyring() {
    ObjectPath keyring = service.readAlias("default");
    if (!keyring.equals(NONE)) {
      return keyring;
    }
    Map<String, Variant> properties =
        Map.of("org.freedesktop.Secret.Collection.Label", Variant.of("s", "Default keyring"));
    return finish(service.createCollection(properties, "default"));
  }

  private ObjectPath finish(Created created) {
    return created.prompt().equals(NONE)
        ? created.path()
        : ask(created.prompt()).as(ObjectPath.class);
  }

  private void unlock(ObjectPath path) {
    ObjectPath prompt = service.unlock(List.of(path)).prompt();
    if (!prompt.equals(NONE)) {
      ask(prompt);
    }
  }

  /** Shows a prompt, and waits for as long as the user takes. */
  private Variant ask(ObjectPath path) {
    Prompt prompt = bus.proxy(Prompt.class, owner, path);
    Mono<Prompt.Completed> gone =
        bus.nameOwnerChanges(owner)
            .filter(Optional::isEmpty)
            .next()
            .then(Mono.error(new CancellationException("The keyring service has stopped.")));
    // merge subscribes in this order, so the signal is awaited before the call is sent.
    Prompt.Completed completed =
        Flux.merge(prompt.completed(), prompt.prompt("").then(gone)).blockFirst();
    if (completed == null || completed.dismissed()) {
      throw new CancellationException("The prompt was dismissed.");
    }
    return completed.result();
  }

  private static void fail(@Nullable String message) {
    System.err.println(message);
    System.exit(1);
  }
}
