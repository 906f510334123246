package org.sdbus4j.embedded.internal.bridge;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.embedded.internal.model.RemoteClient;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.SkippedBody;
import org.sdbus4j.internal.support.UnsentMessageException;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.connection.KdbusTransport;
import org.sdbus4j.kdbus.internal.wire.Version2Format;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * Moves messages between a classic client and its kdbus connection, for one thread at a time.
 *
 * <p>It waits for nothing but the departure of a client that has closed. A message that the other
 * format cannot hold costs only itself: whoever waits for it gets an error, and otherwise it is
 * logged. A client that would miss a message is cut off.
 */
final class Relay {
  /** A client is not read while this much of its calls waits for room at their receivers. */
  static final long MOST_HELD = 16 << 20;

  /** A client that leaves more than this unread is cut off. */
  private static final long MOST_UNREAD = Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 4);

  private static final int MOST_BATCHES = 8;

  private final Transport socket;
  private final ClientConnector entrance;
  private final RemoteClient client;
  private final Serials serials = new Serials();
  private final Set<String> ownedNames = new LinkedHashSet<>();
  private final Consumer<Packet> fromClient = this::fromClient;
  private final Consumer<Packet> fromBus = this::fromBus;

  /** Null until the client has said Hello. */
  private @Nullable KdbusTransport bus;

  private @Nullable String name;
  private boolean monitor;

  /** Nothing more is written to the client. What it has sent so far still counts. */
  private boolean outputEnded;

  private boolean inputEnded;

  Relay(Transport socket, ClientConnector entrance, RemoteClient client) {
    this.socket = socket;
    this.entrance = entrance;
    this.client = client;
  }

  /** Whether the client is to be hung up on. */
  boolean isOver() {
    return inputEnded || outputEnded;
  }

  /** The weight of the client's calls that their receivers have no room for yet. */
  long heldBytes() {
    return bus == null ? 0 : bus.queuedBytes();
  }

  /** The socket's reader: passes a batch of the client's messages to the bus, if any has come. */
  boolean forward() {
    try {
      return !inputEnded && socket.receive(fromClient);
    } catch (IOException e) {
      Bridge.log(Level.DEBUG, "the classic client " + name + " has gone", e);
      inputEnded = true;
      return false;
    }
  }

  /** The socket's reader: passes on all that the client had sent when output to it ended. */
  void forwardRest() {
    // The bound is for a client that is cut off and still sends. No socket buffer holds as much.
    int readsLeft = 1 << 10;
    while (readsLeft > 0 && forward()) {
      readsLeft--;
    }
  }

  /** Passes what the bus has for the client to the socket, and says whether there may be more. */
  boolean deliver() {
    try {
      for (int i = 0; i < MOST_BATCHES; i++) {
        // An empty batch proves nothing, since the client's rules may have filtered all of it out.
        if (bus == null || outputEnded || !bus.await(true, 0)) {
          return false;
        }
        bus.receive(fromBus);
      }
      return true;
    } catch (IOException e) {
      busEnded();
    } catch (RuntimeException | OutOfMemoryError e) {
      cutOff("a message for it was lost: " + e);
    }
    return false;
  }

  /** Tries again what had no room, in both directions. */
  void flush() {
    try {
      if (!outputEnded && socket.queuedBytes() > 0) {
        socket.flush();
      }
    } catch (IOException e) {
      outputEnded = true;
    } catch (UnsentMessageException e) {
      refuseToBus(e.header, serials.cookie(e.header.sender(), e.cookie), e.replyCookie, e.error);
    }
    try {
      if (bus != null && bus.queuedBytes() > 0) {
        bus.flush();
      }
    } catch (IOException e) {
      busEnded();
    }
  }

  /** Frees the well-known names of a client that has gone, while its last calls still wait. */
  void releaseNames() {
    if (bus != null) {
      bus.releaseNames();
    }
  }

  /** Leaves the bus. The socket stays its owner's. */
  void close() {
    busEnded();
    if (bus != null) {
      bus.close();
      bus = null;
    }
  }

  private void fromClient(Packet message) {
    Header header = message.header();
    try {
      if (inputEnded) {
        return;
      }
      if (monitor || (bus == null && !DriverMessages.isForBus(header))) {
        inputEnded = true;
        cutOff(monitor ? "a monitor may not send" : "its first message was not Hello");
      } else if (bus == null) {
        greet(message);
      } else if (DriverMessages.isBecomeMonitor(message)) {
        becomeMonitor(bus, message);
      } else {
        toBus(bus, message);
      }
    } catch (IOException e) {
      busEnded();
    } catch (RuntimeException e) {
      refuseToClient(message, e);
    } finally {
      closeDescriptors(message);
    }
  }

  private void toBus(Transport connection, Packet message) throws IOException {
    Header header = message.header();
    boolean reply = Version2Format.isReply(header.type());
    long call = reply ? serials.cookie(header.destination(), message.replyCookie()) : 0;
    try {
      SkippedBody.requireWhole(message);
      Transport.Frame frame = connection.encode(header, call, message.body());
      connection.send(frame, message.cookie(), Transport.FOREVER);
    } catch (RuntimeException e) {
      if (!reply) {
        throw e;
      }
      sendError(connection, header.destination(), call, e);
    }
  }

  private void fromBus(Packet message) {
    Header header = message.header();
    try {
      if (Names.DRIVER.equals(header.sender()) && !noteBusMessage(message)) {
        return;
      }
      SkippedBody.requireWhole(message);
      long serial =
          serials.serial(
              header.sender(), message.cookie(), !monitor && Version2Format.wantsReply(header));
      // Only a monitor sees replies to wide cookies, and all that it needs is a valid number.
      long call = serials.serial(null, message.replyCookie(), false);
      write(header, serial, call, message.body());
    } catch (RuntimeException e) {
      refuseToBus(header, message.cookie(), message.replyCookie(), e);
    } finally {
      closeDescriptors(message);
    }
  }

  /** Keeps track of the client's names, and says whether the message is meant for it. */
  private boolean noteBusMessage(Packet message) {
    Header header = message.header();
    if (monitor) {
      // The client does not know the name of the connection that monitors for it.
      return !Objects.equals(header.destination(), Objects.requireNonNull(bus).uniqueName());
    }
    if ("NameAcquired".equals(header.member())) {
      ownedNames.add(message.body().reader().readString());
    } else if ("NameLost".equals(header.member())) {
      ownedNames.remove(message.body().reader().readString());
    }
    return true;
  }

  /** The reply is written here, so that no peer's message can get ahead of it. */
  private void greet(Packet hello) throws IOException {
    if (!DriverMessages.isHello(hello)) {
      throw new BusException(Errno.EACCES, "A client has to call Hello first");
    }
    KdbusTransport connection = entrance.connect(client);
    attach(connection);
    String unique = Objects.requireNonNull(connection.uniqueName());
    name = unique;
    DriverMessages.callUnanswered(connection, hello);
    answer(hello, ValueArguments.of("s", unique));
  }

  /** A kdbus connection is a monitor from its start, so the client is moved to a new one. */
  private void becomeMonitor(KdbusTransport ordinary, Packet call) throws IOException {
    ordinary.showCall(call);
    DriverMessages.checkMonitorCall(call);
    KdbusTransport monitoring = entrance.monitor(client);
    monitoring.monitorAfter(ordinary.uniqueName());
    if (Version2Format.wantsReply(call.header())) {
      ordinary.showAnswer(DriverMessages.reply(name), call.cookie(), ValueArguments.NONE);
    }
    deliver();
    ordinary.close();
    attach(monitoring);
    monitor = true;
    DriverMessages.callUnanswered(monitoring, call);
    answer(call, ValueArguments.NONE);
    // Clients take the loss of their unique name, which came first, as the start of monitoring.
    List<String> lost = new ArrayList<>(ownedNames);
    for (int i = lost.size() - 1; i >= 0; i--) {
      write(DriverMessages.nameLost(name), Serials.MAX, 0, ValueArguments.of("s", lost.get(i)));
    }
  }

  private void attach(KdbusTransport connection) {
    bus = connection;
    connection.reportLossesTo(loss -> cutOff(String.valueOf(loss.getMessage())));
  }

  private void answer(Packet call, Arguments results) {
    if (Version2Format.wantsReply(call.header())) {
      write(DriverMessages.reply(name), Serials.MAX, call.cookie(), results);
    }
  }

  /** Tells of a message from the client that did not reach the bus. */
  private void refuseToClient(Packet message, RuntimeException cause) {
    if (!Version2Format.wantsReply(message.header())) {
      warnOfRefusal(message.header(), "from", cause);
    }
    if (Version2Format.wantsReply(message.header())
        || message.header().type() == MessageType.SIGNAL) {
      writeError(message.cookie(), cause);
    }
  }

  /** Tells of a message for the client that did not reach the socket. */
  private void refuseToBus(Header header, long cookie, long replyCookie, RuntimeException cause) {
    try {
      if (!monitor && Version2Format.isReply(header.type())) {
        writeError(replyCookie, cause);
      } else if (!monitor && Version2Format.wantsReply(header)) {
        sendError(Objects.requireNonNull(bus), header.sender(), cookie, cause);
      } else {
        warnOfRefusal(header, "for", cause);
      }
    } catch (IOException e) {
      busEnded();
    }
  }

  private void warnOfRefusal(Header header, String direction, RuntimeException cause) {
    String what = header.type() + " " + header.member();
    String whose = direction + " the classic client " + name;
    Bridge.log(
        Level.WARNING, "refused the " + what + " " + whose + ": " + cause.getMessage(), null);
  }

  private void writeError(long call, RuntimeException cause) {
    Header header = DriverMessages.error(name, cause);
    ValueArguments text = DriverMessages.text(cause);
    if (bus != null) {
      bus.showAnswer(header, call, text);
    }
    write(header, Serials.MAX, call, text);
  }

  private static void sendError(
      Transport connection, @Nullable String caller, long call, RuntimeException cause)
      throws IOException {
    Header header = DriverMessages.error(caller, cause);
    connection.send(connection.encode(header, call, DriverMessages.text(cause)), Serials.MAX, 0);
  }

  private void write(Header header, long serial, long replySerial, Arguments arguments) {
    if (!outputEnded && socket.queuedBytes() > MOST_UNREAD) {
      cutOff("it has left more than " + (MOST_UNREAD >> 20) + " MiB unread");
    }
    try {
      if (!outputEnded) {
        socket.send(socket.encode(header, replySerial, arguments), serial, 0);
      }
    } catch (IOException e) {
      outputEnded = true;
    }
  }

  private void cutOff(String cause) {
    if (!outputEnded) {
      outputEnded = true;
      String who = name != null ? name : socket.peerCredentials().toString();
      Bridge.log(Level.WARNING, "cut off the classic client " + who + ": " + cause, null);
    }
  }

  private void busEnded() {
    inputEnded = true;
    outputEnded = true;
  }

  private static void closeDescriptors(Packet message) {
    List<UnixFd> descriptors = message.body().descriptors();
    for (int i = 0; i < descriptors.size(); i++) {
      descriptors.get(i).close();
    }
  }
}
