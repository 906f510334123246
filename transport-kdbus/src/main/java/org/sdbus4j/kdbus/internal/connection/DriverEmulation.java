package org.sdbus4j.kdbus.internal.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MatchRule;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.MachineId;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.RuleSet;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.wire.OutgoingMessage;
import org.sdbus4j.kdbus.internal.wire.Version2Format;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * Stands in for {@code org.freedesktop.DBus}: carries out the calls to it, and posts their replies
 * in order with the kernel's messages. It belongs to the writer.
 */
final class DriverEmulation {
  private static final int ALREADY_RUNNING = 2;
  private static final Map<String, List<String>> PROPERTIES =
      Map.of(
          "Features",
          List.of("HeaderFiltering"),
          "Interfaces",
          List.of("org.freedesktop.DBus.Monitoring"));

  private final ConnectedDevice handle;
  private final Hello hello;
  private final KernelNames registry;
  private final KdbusReceiver incoming;
  private final KdbusSender outgoing;
  private final KernelMatches matches;
  private final RuleSet filter = new RuleSet();
  private boolean greeted;

  DriverEmulation(
      ConnectedDevice handle,
      Hello hello,
      KernelNames registry,
      KdbusReceiver incoming,
      KdbusSender outgoing) {
    this.handle = handle;
    this.hello = hello;
    this.registry = registry;
    this.incoming = incoming;
    this.outgoing = outgoing;
    this.matches = new KernelMatches(handle);
    if (!hello.monitor()) {
      matches.addImplied();
    }
    // A bridge opens a monitor for a client that has said Hello on another connection.
    greeted = hello.client() == null || hello.monitor();
    if (hello.client() == null && !hello.monitor()) {
      announceUniqueName();
    }
  }

  /** Whether a message is for the bus, as one with no destination is unless it is a signal. */
  static boolean isAddressedBy(Header header) {
    return header.destination() == null
        ? header.type() != MessageType.SIGNAL
        : Names.DRIVER.equals(header.destination());
  }

  void call(OutgoingMessage call, long cookie, long timeoutNanos) throws IOException {
    Header header = call.header();
    Packet reply;
    try {
      DriverMethod method = receive(call, cookie);
      if (!greeted && method != DriverMethod.HELLO) {
        throw new BusException(Errno.EACCES, "A client has to call Hello first");
      }
      if (method == DriverMethod.START_SERVICE && start(call, cookie, timeoutNanos)) {
        return;
      }
      if (Version2Format.wantsReply(header) && answerInOrder(method, call, cookie)) {
        return;
      }
      reply = answer(method, call, cookie);
      if (Version2Format.wantsReply(header)) {
        incoming.post(reply);
      }
      if (reply.header().type() == MessageType.METHOD_RETURN) {
        followUp(method);
      }
    } catch (BusException e) {
      if (Version2Format.wantsReply(header)) {
        incoming.post(BusSignals.error(handle.uniqueName, cookie, e));
      }
    }
  }

  /** Finds the method of a call, once the clients whose leaving changes its answer are gone. */
  private DriverMethod receive(OutgoingMessage call, long cookie) {
    try {
      DriverMethod method = DriverMethod.of(call.header(), call.tuple().type().signature());
      switch (method) {
        case LIST_NAMES, LIST_QUEUED -> handle.awaitDepartures(null);
        case REQUEST_NAME,
            RELEASE_NAME,
            START_SERVICE,
            NAME_HAS_OWNER,
            GET_NAME_OWNER,
            GET_USER,
            GET_PROCESS,
            GET_CREDENTIALS,
            GET_ADT_DATA,
            GET_SELINUX_CONTEXT ->
            handle.awaitDepartures(text(call, 0));
        default -> {}
      }
      return method;
    } finally {
      // Monitors make the first Hello themselves.
      if (greeted) {
        handle.copies.showSent(call, cookie);
      }
    }
  }

  /** Answers a question whose answer changes with the owners of names; false for any other. */
  private boolean answerInOrder(DriverMethod method, OutgoingMessage call, long cookie) {
    String subject;
    switch (method) {
      case GET_NAME_OWNER, NAME_HAS_OWNER, LIST_QUEUED, GET_USER, GET_PROCESS, GET_CREDENTIALS ->
          subject = text(call, 0);
      case LIST_NAMES -> subject = null;
      default -> {
        return false;
      }
    }
    incoming.postAnswer(subject, () -> answer(method, call, cookie));
    return true;
  }

  private Packet answer(DriverMethod method, OutgoingMessage call, long cookie) {
    try {
      Object result = run(method, call);
      return BusSignals.reply(
          handle.uniqueName,
          cookie,
          result == null ? ValueArguments.NONE : ValueArguments.of(method.out, result));
    } catch (BusException e) {
      return BusSignals.error(handle.uniqueName, cookie, e);
    }
  }

  /** Gives the method's one result, or null if it has none. */
  private @Nullable Object run(DriverMethod method, OutgoingMessage call) {
    return switch (method) {
      case HELLO -> greet();
      case REQUEST_NAME -> registry.request(text(call, 0), call.tuple().get(1).as(Long.class));
      case RELEASE_NAME -> registry.release(text(call, 0));
      case START_SERVICE -> ALREADY_RUNNING;
      case NAME_HAS_OWNER -> registry.owner(text(call, 0)) != null;
      case GET_NAME_OWNER -> registry.requireOwner(text(call, 0));
      case LIST_NAMES -> registry.names();
      case LIST_ACTIVATABLE -> registry.activatableNames();
      case LIST_QUEUED -> registry.queuedOwners(text(call, 0));
      case ADD_MATCH, REMOVE_MATCH -> {
        changeMatch(parseRule(text(call, 0)), method == DriverMethod.ADD_MATCH);
        yield null;
      }
      case GET_USER -> known(registry.credentials(text(call, 0)).uid(), ErrorNames.FAILED);
      case GET_PROCESS ->
          known(registry.credentials(text(call, 0)).pid(), ErrorNames.UNIX_PROCESS_ID_UNKNOWN);
      case GET_CREDENTIALS -> describe(registry.credentials(text(call, 0)));
      case GET_ADT_DATA ->
          throw new BusException(
              "org.freedesktop.DBus.Error.AdtAuditDataUnknown",
              "Linux has no ADT data for " + registry.requireOwner(text(call, 0)));
      case GET_SELINUX_CONTEXT ->
          throw new BusException(
              ErrorNames.SELINUX_SECURITY_CONTEXT_UNKNOWN,
              "The bus does not know which security module labels "
                  + registry.requireOwner(text(call, 0))
                  + ": use GetConnectionCredentials");
      case UPDATE_ENVIRONMENT, RELOAD_CONFIG -> {
        configure(method, call.header());
        yield null;
      }
      case GET_ID -> handle.busId;
      case GET_PROPERTY -> property(call);
      case GET_PROPERTIES -> properties(text(call, 0));
      case SET_PROPERTY -> {
        property(call);
        throw new BusException(ErrorNames.PROPERTY_READ_ONLY, text(call, 1) + " is read-only");
      }
      case INTROSPECT -> DriverMethod.introspect(Objects.requireNonNull(call.header().path()));
      case BECOME_MONITOR -> {
        becomeMonitor(call.tuple().get(0).as(String[].class), call.tuple().get(1).as(Long.class));
        yield null;
      }
      case GET_MACHINE_ID -> MachineId.read();
      case PING -> null;
    };
  }

  /** Sends the signal that a classic bus sends behind the reply. */
  private void followUp(DriverMethod method) {
    if (method == DriverMethod.HELLO) {
      announceUniqueName();
    } else if (method == DriverMethod.BECOME_MONITOR) {
      incoming.post(BusSignals.nameLost(handle.uniqueName, handle.uniqueName));
    }
  }

  private void announceUniqueName() {
    incoming.post(BusSignals.nameAcquired(handle.uniqueName, handle.uniqueName));
  }

  private String greet() {
    if (greeted) {
      throw new BusException(ErrorNames.FAILED, "This connection has said Hello already");
    }
    greeted = true;
    return handle.uniqueName;
  }

  /** Wakes a name's activator with a Ping, whose reply ends the call; false if it has an owner. */
  private boolean start(OutgoingMessage call, long cookie, long timeoutNanos) throws IOException {
    String name = text(call, 0);
    if (registry.owner(name) != null) {
      return false;
    }
    if (!registry.activatableNames().contains(name)) {
      throw Failures.ofSend(Errno.ESRCH, name);
    }
    int flags = call.header().flags() & MessageFlag.NO_REPLY.bit();
    Header ping = Headers.call(name, "/", DriverMethod.PING.interfaceName, "Ping", flags);
    if (flags == 0) {
      incoming.decoder().expectStart(cookie);
    }
    OutgoingMessage message = new OutgoingMessage(ping, 0, ValueArguments.NONE);
    outgoing.send(new KdbusFrame(message, handle.bloom), cookie, timeoutNanos);
    return true;
  }

  /** A bus in this process starts no programs and reads no files, so there is nothing to change. */
  private void configure(DriverMethod method, Header call) {
    if (handle.host == null) {
      throw new BusException(
          Errno.EOPNOTSUPP, "On kdbus, activation and policy are up to whoever made the bus");
    }
    if (method == DriverMethod.UPDATE_ENVIRONMENT && !Names.DRIVER_PATH.equals(call.path())) {
      throw new BusException(Errno.EACCES, "Call " + method.member + " at " + Names.DRIVER_PATH);
    }
  }

  private void changeMatch(MatchRule rule, boolean add) {
    if (hello.monitor()) {
      return; // The kernel gives a monitor everything.
    }
    if (add) {
      matches.add(rule);
    } else if (!matches.remove(rule)) {
      throw new BusException(ErrorNames.MATCH_RULE_NOT_FOUND, "There is no match rule " + rule);
    }
    if (hello.client() != null) {
      if (add) {
        filter.add(rule);
      } else if (!matches.contains(rule)) {
        filter.remove(rule);
      }
      incoming.decoder().filter(filter);
    }
  }

  private void becomeMonitor(String[] rules, long flags) {
    MonitorView view = incoming.decoder().view();
    if (view == null) {
      throw new BusException(
          Errno.EOPNOTSUPP, "A kdbus connection is a monitor from its start, or never: open one");
    }
    if (flags != 0) {
      throw new BusException(Errno.EINVAL, "BecomeMonitor knows no flags");
    }
    view.select(Arrays.stream(rules).map(DriverEmulation::parseRule).toList());
  }

  private static MatchRule parseRule(String rule) {
    try {
      return MatchRule.parse(rule);
    } catch (BusException e) {
      throw new BusException(ErrorNames.MATCH_RULE_INVALID, String.valueOf(e.getMessage()), e);
    }
  }

  private static long known(OptionalLong id, String errorName) {
    return id.orElseThrow(() -> new BusException(errorName, "That peer does not show this id"));
  }

  private static Map<String, Variant> describe(Credentials peer) {
    Map<String, Variant> facts = new LinkedHashMap<>();
    peer.pid().ifPresent(pid -> facts.put("ProcessID", Variant.of("u", pid)));
    peer.uid().ifPresent(uid -> facts.put("UnixUserID", Variant.of("u", uid)));
    peer.groups().ifPresent(groups -> facts.put("UnixGroupIDs", Variant.of("au", groups)));
    peer.securityLabel()
        .map(label -> Variant.of("ay", label.concat("\0").getBytes(UTF_8)))
        .ifPresent(label -> facts.put("LinuxSecurityLabel", label));
    return facts;
  }

  private static Map<String, Variant> properties(String interfaceName) {
    Map<String, Variant> values = new TreeMap<>();
    if (interfaceName.isEmpty() || interfaceName.equals(Names.DRIVER)) {
      PROPERTIES.forEach((name, value) -> values.put(name, Variant.of("as", value)));
    } else {
      DriverMethod.requireInterface(interfaceName, Names.DRIVER_PATH);
    }
    return values;
  }

  private static Variant property(OutgoingMessage call) {
    Variant value = properties(text(call, 0)).get(text(call, 1));
    if (value == null) {
      throw new BusException(
          ErrorNames.UNKNOWN_PROPERTY, "The bus has no property " + text(call, 1));
    }
    return value;
  }

  private static String text(OutgoingMessage call, int index) {
    return call.tuple().get(index).reader().readString();
  }
}
