package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.device.Device;

/**
 * The memory that commands point to: heap buffers, each with a made-up address whose upper half
 * names it. It keeps none of them reachable, and needs no lock.
 */
final class AddressSpace {
  private final class Block implements Device.Memory {
    private final long number = lastNumber.incrementAndGet();
    private final ByteBuffer buffer;

    Block(int size) {
      buffer = ByteBuffer.allocate(ItemReader.align(size)).order(LITTLE_ENDIAN);
    }

    @Override
    public ByteBuffer buffer() {
      return buffer;
    }

    @Override
    public long address() {
      return number << Integer.SIZE;
    }

    @Override
    public void close() {
      blocks.remove(address());
    }
  }

  private static final class Mapping extends WeakReference<ByteBuffer> {
    final long address;

    Mapping(Block block, ReferenceQueue<ByteBuffer> forgotten) {
      super(block.buffer, forgotten);
      address = block.address();
    }
  }

  private final Map<Long, Mapping> blocks = new ConcurrentHashMap<>();
  private final ReferenceQueue<ByteBuffer> forgotten = new ReferenceQueue<>();
  private final AtomicLong lastNumber = new AtomicLong();

  /** Where an address lies in its buffer. */
  static int index(long address) {
    return (int) address;
  }

  Device.Memory allocate(int size) {
    while (forgotten.poll() instanceof Mapping mapping) {
      blocks.remove(mapping.address, mapping);
    }
    Block block = new Block(size);
    // After 2^32 blocks the numbers come round again, and the first may still be in use.
    while (block.address() == 0
        || blocks.putIfAbsent(block.address(), new Mapping(block, forgotten)) != null) {
      block = new Block(size);
    }
    return block;
  }

  /**
   * The buffer that holds that many bytes at the address, or EFAULT.
   *
   * @param likely memory to try first
   */
  ByteBuffer resolve(long address, long size, Device.Memory likely) {
    int index = index(address);
    long base = address - Integer.toUnsignedLong(index);
    ByteBuffer buffer = likely.buffer();
    if (base != likely.address()) {
      Mapping mapping = blocks.get(base);
      buffer = mapping == null ? null : mapping.get();
    }
    if (buffer == null || index < 0 || size > buffer.capacity() - index) {
      throw new CommandException(KdbusErrno.EFAULT);
    }
    return buffer;
  }
}
