package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdFree;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdMatch;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdSend;
import org.sdbus4j.kdbus.internal.device.BusHost;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * An open file of a domain. Its first successful BUS_MAKE, ENDPOINT_MAKE or HELLO decides for good
 * what it is, and closing it shuts down what it made.
 */
final class OpenFile implements Device {
  private final Domain domain;
  private final Identity identity;

  /** The file that was opened, or null for {@code control}. */
  private final @Nullable EndpointFile file;

  private final ReaderWakeup doorbell;
  private final Memfds memfds = new Memfds();
  private final Map<Integer, SendCancellation> cancellations = new ConcurrentHashMap<>();
  private final AtomicInteger lastCancellation = new AtomicInteger();

  private @Nullable BusNode madeBus;
  private @Nullable EndpointFile madeEndpoint;
  private volatile @Nullable ConnectedPeer connection;
  private volatile boolean closed;

  OpenFile(Domain domain, @Nullable EndpointFile file, Identity identity, ReaderWakeup doorbell) {
    this.doorbell = doorbell;
    this.domain = domain;
    this.file = file;
    this.identity = identity;
  }

  @Override
  public @Nullable BusHost host() {
    return file == null || !domain.standsInForDaemon
        ? null
        : new ConnectionHost(file.bus, doorbell.client);
  }

  @Override
  public Memory allocate(int size) {
    return domain.memory.allocate(size);
  }

  @Override
  public int ioctl(int request, Memory memory) {
    return run(request, memory, false);
  }

  @Override
  public int sendBlocking(Memory command, Cancellation cancellation) {
    return run(Ioctl.SEND, command, true);
  }

  @Override
  public Cancellation newCancellation() {
    SendCancellation cancellation =
        new SendCancellation(lastCancellation.incrementAndGet(), cancellations);
    cancellations.put(cancellation.number(), cancellation);
    return cancellation;
  }

  @Override
  public void mapPool(long size) throws IOException {
    ConnectedPeer connected = connection;
    if (connected == null || size > connected.poolBytes) {
      throw new IOException(
          "Cannot map a pool that no HELLO has asked for",
          new CommandException(connected == null ? KdbusErrno.EBADFD : KdbusErrno.EFAULT));
    }
  }

  @Override
  public ByteBuffer slice(long offset, int size) {
    byte[] bytes;
    domain.lock.lock();
    try {
      bytes = connection().pool.read(offset);
    } catch (CommandException refusal) {
      throw new IllegalArgumentException("No slice is held at offset " + offset, refusal);
    } finally {
      domain.lock.unlock();
    }
    return ByteBuffer.wrap(bytes, 0, size).order(LITTLE_ENDIAN);
  }

  @Override
  public boolean await(boolean input, long timeoutNanos) {
    doorbell.reader.enter();
    doorbell.reader.sleep(isReady(input) ? 0 : timeoutNanos);
    return isReady(input);
  }

  @Override
  public void wakeReader() {
    doorbell.reader.wake();
  }

  @Override
  public boolean watch(long timeoutNanos) {
    doorbell.watcher.enter();
    doorbell.watcher.sleep(isReady(!doorbell.isMuted()) ? 0 : timeoutNanos);
    return isReady(true);
  }

  @Override
  public void muteWatcher(boolean muted) {
    doorbell.mute(muted);
    if (!muted && isReady(true)) {
      doorbell.ringWatcher();
    }
  }

  @Override
  public void wakeWatcher() {
    doorbell.watcher.wake();
  }

  @Override
  public int createMemfd(byte[] source, int offset, int length) {
    Objects.checkFromIndexSize(offset, /* size= */ length, /* length= */ source.length);
    return memfds.add(Arrays.copyOfRange(source, offset, offset + length));
  }

  @Override
  public void readMemfd(int memfd, long position, byte[] target, int offset, int length)
      throws IOException {
    byte[] content = memfds.get(memfd);
    if (content == null || position < 0 || length > content.length - position) {
      throw new IOException(
          "Cannot read memfd "
              + memfd
              + (content == null ? ": it is not open" : ": it is too short"));
    }
    System.arraycopy(content, (int) position, target, offset, length);
  }

  @Override
  public void closeMemfd(int memfd) {
    memfds.close(memfd);
  }

  @Override
  public void close() {
    domain.lock.lock();
    try {
      closed = true;
      if (madeBus != null) {
        domain.remove(madeBus);
      } else if (madeEndpoint != null) {
        madeEndpoint.bus.remove(madeEndpoint);
      } else if (connection != null) {
        connection.disconnect();
      }
      memfds.closeAll();
    } finally {
      domain.lock.unlock();
    }
  }

  private boolean isReady(boolean input) {
    ConnectedPeer connected = connection;
    return connected == null
        || !connected.isActive()
        || (input && connected.receiveQueue.isReadable());
  }

  private int run(int number, Memory memory, boolean interruptible) {
    try {
      KdbusErrno.EBADF.when(closed);
      IoctlCommand command = IoctlCommand.of(number);
      if (command == IoctlCommand.SEND) {
        send(memory, interruptible);
        return 0;
      }
      domain.lock.lock();
      try {
        Request request = read(command, memory);
        return request.negotiates() || execute(command, request) ? 0 : -KdbusErrno.EAGAIN.errno;
      } finally {
        domain.lock.unlock();
      }
    } catch (CommandException refusal) {
      return -refusal.failure.errno;
    }
  }

  /** Checks that this handle may give the command, and then its struct. */
  private Request read(IoctlCommand command, Memory memory) {
    switch (command) {
      case BUS_MAKE, ENDPOINT_MAKE, HELLO -> {
        boolean fresh = madeBus == null && madeEndpoint == null && connection == null;
        KdbusErrno.EBADFD.when(!fresh || (command == IoctlCommand.BUS_MAKE) != (file == null));
        KdbusErrno.ESHUTDOWN.when(file == null ? domain.isClosed() : !file.bus.has(file));
        KdbusErrno.EPERM.when(
            command == IoctlCommand.ENDPOINT_MAKE && !present(file).isOwner(identity));
      }
      case ENDPOINT_UPDATE -> {
        EndpointFile endpoint = present(madeEndpoint);
        KdbusErrno.ESHUTDOWN.when(!endpoint.bus.has(endpoint));
      }
      default -> {
        KdbusErrno.ECONNRESET.when(!connection().isActive());
        KdbusErrno.EOPNOTSUPP.when(!connection().role.permits(command));
      }
    }
    Request request = command.form().read(memory.buffer(), 0);
    request.set(Cmd.RETURN_FLAGS, 0);
    return request;
  }

  /** Says whether it had anything to do: an empty queue is too common for an exception. */
  private boolean execute(IoctlCommand command, Request request) {
    switch (command) {
      case RECV -> {
        return connection().receiveQueue.receive(request);
      }
      case FREE -> connection().pool.free(request.get(CmdFree.OFFSET));
      case BUS_MAKE -> {
        BusNode bus = new BusNode(domain, identity, request);
        domain.add(bus);
        madeBus = bus;
      }
      case ENDPOINT_MAKE -> madeEndpoint = present(file).bus.makeEndpoint(identity, request);
      case ENDPOINT_UPDATE ->
          present(madeEndpoint).policy.replace(this, request, Integer.MAX_VALUE);
      case HELLO ->
          connection = ConnectedPeer.hello(present(file), identity, request, doorbell, memfds);
      case UPDATE -> connection().update(request);
      case BYEBYE -> {
        KdbusErrno.EBUSY.when(!connection().receiveQueue.isEmpty());
        connection().disconnect();
      }
      case LIST -> BusQueries.list(connection(), request);
      case CONN_INFO -> BusQueries.connectionInfo(connection(), request);
      case BUS_CREATOR_INFO -> BusQueries.creatorInfo(connection(), request);
      case NAME_ACQUIRE ->
          request.set(
              Cmd.RETURN_FLAGS,
              connection().bus.names.acquire(connection(), nameIn(request), request.flags()));
      case NAME_RELEASE -> connection().bus.names.release(connection(), nameIn(request));
      case MATCH_ADD ->
          connection()
              .matches
              .add(
                  request.get(CmdMatch.COOKIE),
                  new MatchEntry(connection(), request),
                  request.has(Kdbus.MATCH_REPLACE));
      case MATCH_REMOVE -> connection().matches.remove(request.get(CmdMatch.COOKIE));
      case SEND -> throw new AssertionError("A SEND takes the lock itself");
    }
    return true;
  }

  /** Holds the lock only to deliver: not to check the message, nor to wait for a reply. */
  private void send(Memory memory, boolean interruptible) {
    Request request = read(IoctlCommand.SEND, memory);
    long address = request.get(CmdSend.MSG_ADDRESS);
    if (request.negotiates() && address == 0) {
      return;
    }
    Request message =
        MessageInFlight.FORM.read(
            domain.memory.resolve(address, Long.BYTES, memory), AddressSpace.index(address));
    if (request.negotiates()) {
      return;
    }
    KdbusErrno.EINVAL.when(message.negotiates());
    ItemReader cancelItem = request.find(ItemType.CANCEL_FD);
    SendCancellation cancellation =
        cancelItem == null ? null : cancellations.get(cancelItem.getInt(0));
    KdbusErrno.EBADF.when(cancelItem != null && cancellation == null);
    boolean synchronous = request.has(Kdbus.SEND_SYNC_REPLY);
    OpenCall call = deliver(new MessageInFlight(connection(), message, memory), synchronous);
    MessageInfo reply =
        synchronous && call != null
            ? call.await(cancellation, interruptible)
            : MessageInfo.none(connection().pool);
    reply.writeTo(request, CmdSend.REPLY);
  }

  private @Nullable OpenCall deliver(MessageInFlight envelope, boolean synchronous) {
    try {
      envelope.check(synchronous, memfds);
      domain.lock.lock();
      try {
        KdbusErrno.ECONNRESET.when(!envelope.sender.isActive());
        return envelope.sender.bus.router.send(
            envelope, synchronous ? Thread.currentThread() : null);
      } finally {
        domain.lock.unlock();
      }
    } finally {
      envelope.release();
    }
  }

  private ConnectedPeer connection() {
    return present(connection);
  }

  private static String nameIn(Request request) {
    return request.required(ItemType.NAME).getString(0);
  }

  /** What a command needs the handle to be, or EBADFD. */
  private static <T> T present(@Nullable T part) {
    if (part == null) {
      throw new CommandException(KdbusErrno.EBADFD);
    }
    return part;
  }
}
