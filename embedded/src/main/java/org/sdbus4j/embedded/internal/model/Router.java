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
  @Nullable Call send(Envelope message, @Nullable Thread waiter) {
    long serial = ++lastSerial;
    message.number(serial);
    if (message.isBroadcast()) {
      showMonitors(message);
      for (Connection subscriber : bus.matches.subscribers(message, serial)) {
        offerSignal(message, subscriber, null);
      }
      return null;
    }
    Failure.ETIMEDOUT.when(waiter != null && message.deadline() <= System.nanoTime());
    String text = message.destinationName();
    NameRegistry.Claim owner = text == null ? null : bus.names.owner(text);
    NameRegistry.Name name = owner == null ? null : owner.name;
    Connection receiver = receiver(message, owner);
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
    Failure.EPERM.when(!message.sender.mayTalkTo(receiver));
    Call call =
        message.expectsReply()
            ? message.sender.calls.prepare(receiver, message, serial, waiter)
            : null;
    showMonitors(message);
    Failure.ECOMM.when(!message.suits(receiver));
    receiver.inbox.add(message.deliveryFor(receiver).addressed(name, call));
    if (call != null) {
      call.open();
    }
    return call;
  }

  void announce(Notification notification) {
    long serial = ++lastSerial;
    List<Connection> subscribers = bus.matches.subscribers(notification, serial);
    if (subscribers.isEmpty() && bus.monitors.isEmpty()) {
      return;
    }
    Delivery delivery = fromBus(notification.toItem(), Kdbus.DST_ID_BROADCAST, 0, serial);
    for (Connection subscriber : subscribers) {
      if (notification.name() == null || subscriber.maySee(notification.name())) {
        subscriber.inbox.offer(delivery);
      }
    }
  }

  /** Tells a caller that no reply will come, with REPLY_TIMEOUT or REPLY_DEAD. */
  void reportNoReply(Connection caller, long cookie, int type) {
    caller.inbox.offer(fromBus(Item.ofLongs(type), caller.id, cookie, ++lastSerial));
  }

  private Connection receiver(Envelope message, NameRegistry.@Nullable Claim owner) {
    if (owner != null) {
      Failure.EREMCHG.when(
          message.destination != Kdbus.DST_ID_NAME && message.destination != owner.holder.id);
      Failure.EADDRNOTAVAIL.when(owner.holder.role == Role.ACTIVATOR && !message.mayActivate());
      return owner.holder;
    }
    Connection receiver = bus.connections.get(message.destination);
    if (receiver == null || receiver.role != Role.ORDINARY) {
      throw new Refusal(Failure.ENXIO);
    }
    return receiver;
  }

  /** Listening to a peer takes the right to talk to it. */
  private static void offerSignal(
      Envelope signal, Connection subscriber, NameRegistry.@Nullable Name name) {
    if (!subscriber.mayTalkTo(signal.sender)) {
      return;
    }
    if (signal.suits(subscriber)) {
      subscriber.inbox.offer(signal.deliveryFor(subscriber).addressed(name, null));
    } else {
      subscriber.inbox.countLoss();
    }
  }

  /** A reply needs no policy: the open call is its permit. */
  private void reply(Envelope reply, Connection caller) {
    Call call = caller.calls.find(reply.replyCookie(), reply.sender);
    showMonitors(reply);
    try {
      Failure.ECOMM.when(!reply.suits(caller));
      call.answer(reply.deliveryFor(caller));
    } catch (Refusal refusal) {
      call.replyRefused(refusal.failure == Failure.ECOMM ? Failure.EREMOTEIO : refusal.failure);
      throw refusal;
    }
  }

  private void showMonitors(Envelope message) {
    for (int i = 0; i < bus.monitors.size(); i++) {
      Connection monitor = bus.monitors.get(i);
      monitor.inbox.offer(message.deliveryFor(monitor));
    }
  }

  /** Makes a message of the bus's own, and shows it to the monitors. */
  private Delivery fromBus(Item item, long destination, long replyCookie, long serial) {
    Item stamp = Item.ofLongs(ItemType.TIMESTAMP, serial, System.nanoTime(), Envelope.realTime());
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
    Delivery delivery = new Delivery(bytes, priority, ownAccount, null, null, null);
    for (Connection monitor : bus.monitors) {
      monitor.inbox.offer(delivery);
    }
    return delivery;
  }
}
