package org.sdbus4j.dbus1.internal.socket;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.WritableByteChannel;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.UnixFd;

/**
 * A stream over NIO channels, which carries no descriptors.
 *
 * <p>The channels never block, and so an interrupt does not close them. A selector cannot wait for
 * a hang-up alone: a reader that wants no input learns of one when it writes, or reads again.
 */
abstract class ChannelStream implements ByteStream {
  /** The JDK copies all that it is offered to a direct buffer, which the thread then keeps. */
  static final int MAX_TRANSFER = 128 * 1024;

  private final ReadableByteChannel source;
  private final WritableByteChannel sink;
  private final Selector reader;
  private final Selector watcher;
  private final SelectionKey inputKey;
  private final SelectionKey outputKey;

  /** Takes over the channels, even on failure. They may be one and the same. */
  <
          I extends SelectableChannel & ReadableByteChannel,
          O extends SelectableChannel & WritableByteChannel>
      ChannelStream(I source, O sink) throws IOException {
    this.source = source;
    this.sink = sink;
    Selector first = null;
    Selector second = null;
    try {
      first = source.provider().openSelector();
      second = source.provider().openSelector();
      inputKey = source.configureBlocking(false).register(first, 0);
      outputKey = sink.configureBlocking(false).register(first, 0);
      source.register(second, SelectionKey.OP_READ);
    } catch (IOException e) {
      closeAll(first, second, source, sink);
      throw e;
    }
    reader = first;
    watcher = second;
  }

  @Override
  public final int maxDescriptors() {
    return 0;
  }

  @Override
  public int write(byte[] bytes, int offset, int length, List<UnixFd> descriptors)
      throws IOException {
    return sink.write(ByteBuffer.wrap(bytes, offset, Math.min(length, MAX_TRANSFER)));
  }

  @Override
  public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    return source.read(ByteBuffer.wrap(target, offset, Math.min(length, MAX_TRANSFER)));
  }

  @Override
  public final boolean await(boolean input, boolean output, long timeoutNanos) throws IOException {
    int read = input ? SelectionKey.OP_READ : 0;
    int write = output ? SelectionKey.OP_WRITE : 0;
    if (inputKey.equals(outputKey)) {
      inputKey.interestOps(read | write);
    } else {
      inputKey.interestOps(read);
      try {
        outputKey.interestOps(write);
      } catch (CancelledKeyException ended) {
        // The writer has ended its output, so there is no room to wait for.
      }
    }
    select(reader, timeoutNanos);
    return reader.selectedKeys().contains(inputKey) && inputKey.isReadable();
  }

  @Override
  public final void wakeReader() {
    reader.wakeup();
  }

  @Override
  public final boolean watch(long timeoutNanos) throws IOException {
    return select(watcher, timeoutNanos) > 0;
  }

  /** Does nothing: a change of interest does not reach a selection in progress. */
  @Override
  public final void muteWatcher(boolean muted) {}

  @Override
  public final void wakeWatcher() {
    watcher.wakeup();
  }

  @Override
  public void close() {
    // A channel keeps its descriptor for as long as a selector knows it.
    closeAll(reader, watcher, source, sink);
  }

  static void closeAll(@Nullable Closeable... resources) {
    for (Closeable resource : resources) {
      try {
        if (resource != null) {
          resource.close();
        }
      } catch (IOException e) {
        // Linux frees a descriptor whatever close reports.
      }
    }
  }

  static int select(Selector selector, long nanos) throws IOException {
    selector.selectedKeys().clear();
    if (nanos <= 0) {
      return selector.selectNow();
    }
    return selector.select(nanos == Long.MAX_VALUE ? 0 : (nanos - 1) / 1_000_000 + 1);
  }
}
