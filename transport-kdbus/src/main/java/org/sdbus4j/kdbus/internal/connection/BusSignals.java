package org.sdbus4j.kdbus.internal.connection;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/** Makes the messages that a classic bus would send itself. */
final class BusSignals {
  /** The cookie that sd-bus gives such messages. It also fits a classic serial. */
  static final long COOKIE = 0xffffffffL;

  static final String NAME_ACQUIRED = "NameAcquired";

  static final Header OWNER_CHANGED = signal("NameOwnerChanged", null);

  private static final int WEIGHT = 128;

  private BusSignals() {}

  static Packet ownerChanged(String name, String oldOwner, String newOwner) {
    return packet(OWNER_CHANGED, 0, ValueArguments.of("sss", name, oldOwner, newOwner));
  }

  static Packet nameAcquired(String owner, String name) {
    return packet(signal(NAME_ACQUIRED, owner), 0, ValueArguments.of("s", name));
  }

  static Packet nameLost(String owner, String name) {
    return packet(signal("NameLost", owner), 0, ValueArguments.of("s", name));
  }

  /** The first call of a connection. */
  static Packet hello(String caller) {
    Header header =
        new Header(
            MessageType.METHOD_CALL,
            0,
            Names.DRIVER,
            Names.DRIVER_PATH,
            Names.DRIVER,
            "Hello",
            null,
            caller);
    return new Packet(header, 1, 0, Body.of(ValueArguments.NONE.toVariant()), WEIGHT, null);
  }

  static Packet reply(String caller, long cookie, ValueArguments results) {
    return packet(answer(MessageType.METHOD_RETURN, caller, null), cookie, results);
  }

  static Packet error(String caller, long cookie, BusException error) {
    return packet(
        answer(MessageType.ERROR, caller, error.errorName()),
        cookie,
        ValueArguments.of("s", String.valueOf(error.getMessage())));
  }

  /** Whether a packet tells of a change of the name that is its first argument. */
  static boolean isNews(Packet packet) {
    return packet.header().type() == MessageType.SIGNAL
        && Names.DRIVER.equals(packet.header().sender());
  }

  /** Whether a notification from the kernel says that a call's time has run out. */
  static boolean isTimeout(ByteBuffer message) {
    ItemReader item = ItemReader.of(message, 0, Struct.Msg.ITEMS);
    while (item.next()) {
      if (item.type() == ItemType.REPLY_TIMEOUT) {
        return true;
      }
    }
    return false;
  }

  /** Translates a notification from the kernel, for the connection with that id. */
  static void translate(ByteBuffer message, long self, Consumer<Packet> sink) {
    ItemReader item = ItemReader.of(message, 0, Struct.Msg.ITEMS);
    while (item.next()) {
      switch (item.type()) {
        case ItemType.ID_ADD, ItemType.ID_REMOVE -> {
          if (ConnectedDevice.isOrdinary(item.getLong(Struct.NotifyIdChange.FLAGS))) {
            String name = Ids.name(item.getLong(Struct.NotifyIdChange.ID));
            boolean added = item.type() == ItemType.ID_ADD;
            sink.accept(ownerChanged(name, added ? "" : name, added ? name : ""));
          }
        }
        case ItemType.NAME_ADD, ItemType.NAME_CHANGE, ItemType.NAME_REMOVE ->
            translateName(item, Ids.name(self), sink);
        case ItemType.REPLY_DEAD -> sink.accept(noReply(message, Failures.peerLeft()));
        case ItemType.REPLY_TIMEOUT ->
            sink.accept(
                noReply(message, new BusException(ErrorNames.NO_REPLY, "No reply came in time")));
        default -> {}
      }
    }
  }

  private static void translateName(ItemReader item, String self, Consumer<Packet> sink) {
    String name = item.getString(Struct.NotifyNameChange.NAME);
    String oldOwner = owner(item, Struct.NotifyNameChange.OLD_ID);
    String newOwner = owner(item, Struct.NotifyNameChange.NEW_ID);
    if (oldOwner.equals(self)) {
      sink.accept(nameLost(self, name));
    }
    // kdbus lets a peer take the bus's own name, which must not make it the bus.
    if (!oldOwner.equals(newOwner) && !name.equals(Names.DRIVER)) {
      sink.accept(ownerChanged(name, oldOwner, newOwner));
    }
    if (newOwner.equals(self)) {
      sink.accept(nameAcquired(self, name));
    }
  }

  /** To D-Bus, a name that rests with its activator has no owner. */
  private static String owner(ItemReader item, int offset) {
    long id = item.getLong(offset + Struct.NotifyIdChange.ID);
    long flags = item.getLong(offset + Struct.NotifyIdChange.FLAGS);
    return id == 0 || (flags & Kdbus.NAME_ACTIVATOR) != 0 ? "" : Ids.name(id);
  }

  private static Packet noReply(ByteBuffer message, BusException error) {
    String caller = Ids.name(message.getLong(Struct.Msg.DST_ID));
    return error(caller, message.getLong(Struct.Msg.COOKIE_REPLY), error);
  }

  private static Header signal(String member, @Nullable String destination) {
    return new Header(
        MessageType.SIGNAL,
        MessageFlag.NO_REPLY.bit(),
        destination,
        Names.DRIVER_PATH,
        Names.DRIVER,
        member,
        null,
        Names.DRIVER);
  }

  private static Header answer(MessageType type, String caller, @Nullable String errorName) {
    int flags = MessageFlag.NO_REPLY.bit();
    return new Header(type, flags, caller, null, null, null, errorName, Names.DRIVER);
  }

  static Packet packet(Header header, long replyCookie, ValueArguments arguments) {
    return new Packet(header, COOKIE, replyCookie, Body.of(arguments.toVariant()), WEIGHT, null);
  }
}
