package org.sdbus4j.embedded.internal.model;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** Decides who gets each message of a bus. Monitors get theirs first, so they see causes first. */
final class Router {
  private final BusNode bus;
  private final Account ownAccount = new Account();
  private long lastSerial;

  Router(BusNode bus) {
    this.bus = bus;
  }

  /**
   * Delivers a message, or refuses it.
   *
   * @param waiter the thread that is going to wait for the reply, if any
   * @return the call that it opens, if any
   */
  @Nullable OpenCall send(MessageInFlight message, @Nullable Thread waiter) {
    long serial = ++lastSerial;
    message.number(serial);
    if (message.isBroadcast()) {
      showMonitors(message);
      for (ConnectedPeer subscriber : bus.matches.subscribers(message, serial)) {
        offerSignal(message, subscriber, null);
      }
      return null;
    }
    KdbusErrno.ETIMEDOUT.when(waiter != null && message.deadline() <= System.nanoTime());
    String text = message.destinationName();
    NameRegistry.Claim owner = text == null ? null : bus.names.owner(text);
    NameRegistry.Name name = owner == null ? null : owner.name;
    ConnectedPeer receiver = receiver(message, owner);
    if (message.isSignal()) {
      showMonitors(message);
      if (receiver.matches.holds(message)) {
        offerSignal(message, receiver, name);
      }
      return null;
    }
    if (message.isReply()) {
      reply(message, receiver);
      return null;
    }
    KdbusErrno.EPERM.when(!message.sender.mayTalkTo(receiver));
    OpenCall call =
        message.expectsReply()
            ? message.sender.calls.prepare(receiver, message, serial, waiter)
            : null;
    showMonitors(message);
    KdbusErrno.ECOMM.when(!message.suits(receiver));
    receiver.receiveQueue.add(message.deliveryFor(receiver).addressed(name, call));
    if (call != null) {
      call.open();
    }
    return call;
  }

  void announce(Notification notification) {
    long serial = ++lastSerial;
    List<ConnectedPeer> subscribers = bus.matches.subscribers(notification, serial);
    if (subscribers.isEmpty() && bus.monitors.isEmpty()) {
      return;
    }
    ReceivedMessage delivery = fromBus(notification.toItem(), Kdbus.DST_ID_BROADCAST, 0, serial);
    for (ConnectedPeer subscriber : subscribers) {
      if (notification.name() == null || subscriber.maySee(notification.name())) {
        subscriber.receiveQueue.offer(delivery);
      }
    }
  }

  /** Gives the monitors an item that is for them alone. */
  void showCopy(Item copy) {
    var unused = fromBus(copy, Kdbus.DST_ID_BROADCAST, 0, ++lastSerial);
  }

  /** Tells a caller that no reply will come, with REPLY_TIMEOUT or REPLY_DEAD. */
  void reportNoReply(ConnectedPeer caller, long cookie, int type) {
    caller.receiveQueue.offer(fromBus(Item.ofLongs(type), caller.id, cookie, ++lastSerial));
  }

  private ConnectedPeer receiver(MessageInFlight message, NameRegistry.@Nullable Claim owner) {
    if (owner != null) {
      KdbusErrno.EREMCHG.when(
          message.destination != Kdbus.DST_ID_NAME && message.destination != owner.holder.id);
      KdbusErrno.EADDRNOTAVAIL.when(owner.holder.role == Role.ACTIVATOR && !message.mayActivate());
      return owner.holder;
    }
    ConnectedPeer receiver = bus.connections.get(message.destination);
    if (receiver == null || receiver.role != Role.ORDINARY) {
      throw new CommandException(KdbusErrno.ENXIO);
    }
    return receiver;
  }

  /** Listening to a peer takes the right to talk to it. */
  private static void offerSignal(
      MessageInFlight signal, ConnectedPeer subscriber, NameRegistry.@Nullable Name name) {
    if (!subscriber.mayTalkTo(signal.sender)) {
      return;
    }
    if (signal.suits(subscriber)) {
      subscriber.receiveQueue.offer(signal.deliveryFor(subscriber).addressed(name, null));
    } else {
      subscriber.receiveQueue.countLoss();
    }
  }

  /** A reply needs no policy: the open call is its permit. */
  private void reply(MessageInFlight reply, ConnectedPeer caller) {
    OpenCall call = caller.calls.find(reply.replyCookie(), reply.sender);
    showMonitors(reply);
    try {
      KdbusErrno.ECOMM.when(!reply.suits(caller));
      call.answer(reply.deliveryFor(caller));
    } catch (CommandException refusal) {
      call.replyRefused(
          refusal.failure == KdbusErrno.ECOMM ? KdbusErrno.EREMOTEIO : refusal.failure);
      throw refusal;
    }
  }

  private void showMonitors(MessageInFlight message) {
    for (int i = 0; i < bus.monitors.size(); i++) {
      ConnectedPeer monitor = bus.monitors.get(i);
      monitor.receiveQueue.offer(message.deliveryFor(monitor));
    }
  }

  /** Makes a message of the bus's own, and shows it to the monitors. */
  private ReceivedMessage fromBus(Item item, long destination, long replyCookie, long serial) {
    Item stamp =
        Item.ofLongs(ItemType.TIMESTAMP, serial, System.nanoTime(), MessageInFlight.realTime());
    long flags = destination == Kdbus.DST_ID_BROADCAST ? Kdbus.MSG_SIGNAL : 0;
    long priority = 0;
    long cookie = 0;
    byte[] bytes =
        Item.struct(
            List.of(item, stamp),
            flags,
            priority,
            destination,
            Kdbus.SRC_ID_KERNEL,
            Kdbus.PAYLOAD_KERNEL,
            cookie,
            replyCookie);
    ReceivedMessage delivery = new ReceivedMessage(bytes, priority, ownAccount, null, null, null);
    for (ConnectedPeer monitor : bus.monitors) {
      monitor.receiveQueue.offer(delivery);
    }
    return delivery;
  }
}
