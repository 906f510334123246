package org.sdbus4j.embedded.internal;

import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.embedded.internal.model.Domain;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.connection.Hello;
import org.sdbus4j.kdbus.internal.connection.KdbusTransport;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;
import org.sdbus4j.spi.Transport;

/** A transport whose ioctls a test can step into, to play a kernel's part in a race. */
final class Wiretap implements AutoCloseable {
  /** Stands in for an ioctl, which it may run. */
  interface Script {
    int run(int request, ByteBuffer command, IntSupplier ioctl) throws IOException;
  }

  static final Script PLAIN = (request, command, ioctl) -> ioctl.getAsInt();

  final KdbusTransport transport;
  final List<Device.Cancellation> cancellations = new ArrayList<>();
  Script script;
  private long cookie;

  Wiretap(Domain domain, String path, Script script) {
    this.script = script;
    Hello hello = new Hello(null, true, false, Duration.ofMinutes(1), false, null);
    transport = KdbusTransport.open(file -> tap(domain.open(file)), path, hello);
    read();
  }

  /** Sends a message, and gives its cookie. */
  long send(Header header, long replyCookie, String signature, Object... values)
      throws IOException {
    ValueArguments arguments = ValueArguments.of(signature, values);
    transport.send(transport.encode(header, replyCookie, arguments), ++cookie, 0);
    return cookie;
  }

  long askBus(String member, String signature, Object... values) throws IOException {
    return send(Headers.driverCall(member), 0, signature, values);
  }

  /** Makes a call that waits inside SEND. */
  void exchange(Wiretap callee, Duration timeout) throws IOException {
    Header call = Headers.call(callee.transport.uniqueName(), "/", null, "Call", 0);
    Transport.Frame frame = transport.encode(call, 0, ValueArguments.NONE);
    transport.exchange(frame, ++cookie, timeout.toNanos());
  }

  /** All that has arrived. */
  List<Packet> read() {
    List<Packet> packets = new ArrayList<>();
    try {
      while (transport.await(true, 0)) {
        transport.receive(packets::add);
      }
    } catch (IOException e) {
      throw new AssertionError(e);
    }
    return packets;
  }

  @Override
  public void close() {
    transport.close();
  }

  private Device tap(Device device) {
    return (Device)
        Proxy.newProxyInstance(
            Device.class.getClassLoader(),
            new Class<?>[] {Device.class},
            (proxy, method, arguments) -> forward(device, method, arguments));
  }

  private @Nullable Object forward(Device device, Method method, Object[] arguments)
      throws IOException, ReflectiveOperationException {
    if (method.getName().equals("ioctl")) {
      int request = (Integer) arguments[0];
      Device.Memory memory = (Device.Memory) arguments[1];
      return script.run(request, memory.buffer(), () -> device.ioctl(request, memory));
    }
    if (method.getName().equals("sendBlocking")) {
      Device.Memory memory = (Device.Memory) arguments[0];
      Device.Cancellation cancellation = (Device.Cancellation) arguments[1];
      cancellations.add(cancellation);
      return script.run(
          Ioctl.SEND, memory.buffer(), () -> device.sendBlocking(memory, cancellation));
    }
    return method.invoke(device, arguments);
  }
}
