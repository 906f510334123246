package org.sdbus4j.kdbus.internal.connection;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.ExpiringCalls;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;
import org.sdbus4j.kdbus.internal.wire.OutgoingMessage;
import org.sdbus4j.kdbus.internal.wire.Version2Format;
import org.sdbus4j.spi.Arguments;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/**
 * A connection to a kdbus bus that behaves as one to a classic bus does.
 *
 * <p>Cookies are the caller's: a bridge may pass on its client's serials, so long as those of calls
 * that still wait are distinct. A sender in a header is ignored by all receivers.
 */
public final class KdbusTransport implements Transport, ExpiringCalls {
  private final ConnectedDevice handle;
  private final Hello hello;
  private final long defaultTimeout;
  private final KernelNames registry;
  private final KdbusReceiver incoming;
  private final KdbusSender sender;
  private final DriverEmulation driver;
  private final Exchanges exchanges;
  private volatile boolean waitsInKernel;

  private KdbusTransport(Device device, Hello hello) throws IOException {
    this.hello = hello;
    this.defaultTimeout = TimeUnit.NANOSECONDS.convert(hello.timeout());
    this.handle = new ConnectedDevice(device, hello);
    this.registry = new KernelNames(handle);
    this.incoming = new KdbusReceiver(handle, hello);
    this.sender = new KdbusSender(handle, incoming);
    this.driver = new DriverEmulation(handle, hello, registry, incoming, sender);
    this.exchanges = new Exchanges(device, incoming, sender);
  }

  /** Connects to an endpoint, or throws a {@link BusException} and leaves nothing open. */
  public static KdbusTransport open(DeviceOpener opener, String path, Hello hello) {
    Device device = opener.open(path);
    try {
      return new KdbusTransport(device, hello);
    } catch (IOException e) {
      device.close();
      throw Failures.ofSystem(e, "Cannot map the kdbus pool");
    } catch (RuntimeException | Error e) {
      device.close();
      throw e;
    }
  }

  @Override
  public String busId() {
    return handle.busId;
  }

  /** Makes blocking calls wait inside SEND, where a signal to the thread can repeat them. */
  void waitInKernel() {
    waitsInKernel = true;
  }

  /** For a bridge's monitor: it sees nothing until that connection has left. */
  public void monitorAfter(String uniqueName) {
    Objects.requireNonNull(incoming.decoder().view()).startAfter(uniqueName);
  }

  /** For a bridge: shows monitors a call to the bus that the bridge answers itself. */
  public void showCall(Packet call) {
    handle.copies.showSent(new OutgoingMessage(call.header(), 0, call.body()), call.cookie());
  }

  /** For a bridge: shows monitors an answer that the bridge gives in the name of the bus. */
  public void showAnswer(Header header, long replyCookie, ValueArguments results) {
    handle.copies.showAnswer(BusSignals.packet(header, replyCookie, results));
  }

  /** Writer: gives up all well-known names, and all places in their queues. */
  public void releaseNames() {
    registry.releaseAll();
  }

  void limitMessageSize(long bytes) {
    incoming.decoder().limitSize(bytes);
  }

  @Override
  public String uniqueName() {
    return handle.uniqueName;
  }

  @Override
  public long maxCookie() {
    // The format has 64 bits, but a bridge could not pass more than 32 to a classic peer.
    return 0xffffffffL;
  }

  @Override
  public boolean passesDescriptors() {
    return hello.descriptors();
  }

  @Override
  public Credentials peerCredentials() {
    return registry.creator();
  }

  @Override
  public Credentials credentialsOf(String name) {
    handle.awaitDepartures(name);
    return registry.credentials(name);
  }

  @Override
  public Frame encode(Header header, long replyCookie, Arguments arguments) {
    OutgoingMessage message = new OutgoingMessage(header, replyCookie, arguments);
    if (!hello.descriptors() && !message.tuple().descriptors().isEmpty()) {
      throw new BusException(
          Errno.EOPNOTSUPP, "This connection was opened without file descriptor passing");
    }
    return new KdbusFrame(message, handle.bloom);
  }

  @Override
  public void send(Frame frame, long cookie, long replyTimeoutNanos) throws IOException {
    KdbusFrame outgoing = (KdbusFrame) frame;
    long timeout = replyTimeoutNanos > 0 ? replyTimeoutNanos : defaultTimeout;
    if (!DriverEmulation.isAddressedBy(outgoing.header)) {
      awaitReceiver(outgoing.header);
      sender.send(outgoing, cookie, timeout);
    } else if (outgoing.header.type() == MessageType.METHOD_CALL) {
      driver.call(outgoing.message, cookie, timeout);
    } else {
      handle.copies.showSent(outgoing.message, cookie);
    }
  }

  /** Keeps a message from going to an owner that has closed. A reply has no other to go to. */
  private void awaitReceiver(Header header) {
    if (header.destination() != null && !Version2Format.isReply(header.type())) {
      handle.awaitDepartures(header.destination());
    }
  }

  @Override
  public boolean canExchange(Frame frame) {
    KdbusFrame call = (KdbusFrame) frame;
    Header header = call.header;
    String destination = header.destination();
    // SEND borrows the descriptors, so one that waits would put off their close until the reply.
    return waitsInKernel
        && destination != null
        && call.descriptors.isEmpty()
        && Version2Format.wantsReply(header)
        && !DriverEmulation.isAddressedBy(header)
        && !registry.mayBeOwn(destination)
        && sender.queuedBytes() == 0;
  }

  @Override
  public boolean exchange(Frame frame, long cookie, long timeoutNanos) throws IOException {
    KdbusFrame call = (KdbusFrame) frame;
    awaitReceiver(call.header);
    return exchanges.run(call, cookie, timeoutNanos);
  }

  @Override
  public void cancelExchanges() {
    exchanges.cancel();
  }

  @Override
  public void flush() throws IOException {
    sender.flush();
  }

  @Override
  public long queuedBytes() {
    return sender.queuedBytes();
  }

  @Override
  public boolean endOutput() {
    return false; // What SEND has taken is in its receiver's queue already.
  }

  @Override
  public void reportLossesTo(Consumer<BusException> listener) {
    incoming.reportLossesTo(listener);
  }

  @Override
  public boolean receive(Consumer<Packet> sink) throws IOException {
    return incoming.receive(sink);
  }

  @Override
  public boolean await(boolean input, long timeoutNanos) throws IOException {
    return incoming.await(input, sender.limitWait(timeoutNanos));
  }

  @Override
  public void wakeReader() {
    handle.device.wakeReader();
  }

  @Override
  public boolean watch(long timeoutNanos) throws IOException {
    return incoming.watch(timeoutNanos);
  }

  @Override
  public void muteWatcher(boolean muted) {
    incoming.muteWatcher(muted);
  }

  @Override
  public void wakeWatcher() {
    handle.device.wakeWatcher();
  }

  @Override
  public void close() {
    exchanges.close();
    sender.close();
    incoming.close();
    handle.close();
  }
}
