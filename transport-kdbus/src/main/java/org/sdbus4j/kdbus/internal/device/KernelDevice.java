package org.sdbus4j.kdbus.internal.device;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.linux.internal.CancelFd;
import org.sdbus4j.linux.internal.DeviceFile;
import org.sdbus4j.linux.internal.ErrnoException;
import org.sdbus4j.linux.internal.NativeCode;
import org.sdbus4j.linux.internal.Poller;
import org.sdbus4j.linux.internal.SealedMemfds;
import org.sdbus4j.linux.internal.Watcher;

/** A file of the kernel's kdbusfs. */
public final class KernelDevice implements Device {
  private final DeviceFile file;
  private final Poller poller;
  private final Watcher watcher;

  private record DirectMemory(ByteBuffer buffer, long address) implements Memory {
    @Override
    public void close() {} // The collector frees it, so a stale buffer never meets freed memory.
  }

  private record EventCancellation(CancelFd fd) implements Cancellation {
    @Override
    public int number() {
      return fd.number();
    }

    @Override
    public void cancel() {
      fd.raise();
    }

    @Override
    public void close() {
      fd.close();
    }
  }

  private KernelDevice(String path) throws ErrnoException {
    file = new DeviceFile(path);
    try {
      poller = new Poller(file.number());
    } catch (ErrnoException e) {
      file.close();
      throw e;
    }
    watcher = new Watcher(file.number());
  }

  /** The kernel's {@link DeviceOpener}. */
  public static Device open(String path) {
    if (path.indexOf(0) >= 0) {
      throw new BusException(Errno.EINVAL, "The path of a kdbus file cannot hold a NUL");
    }
    String failure = NativeCode.failure();
    if (failure != null) {
      throw new BusException(Errno.ENOSYS, "Cannot use kdbus, since " + failure);
    }
    try {
      return new KernelDevice(path);
    } catch (ErrnoException e) {
      String hint =
          e.errno() == Errno.ENOENT ? ". Is kdbusfs mounted there, and does the bus exist?" : "";
      throw new BusException(e.errno(), "Cannot use " + path + ": " + e.getMessage() + hint, e);
    } catch (LinkageError e) {
      throw new BusException(Errno.ENOSYS, "Cannot use kdbus, since " + NativeCode.explain(e), e);
    }
  }

  @Override
  public Memory allocate(int size) {
    ByteBuffer buffer =
        ByteBuffer.allocateDirect(size + 2 * Long.BYTES)
            .alignedSlice(Long.BYTES)
            .order(LITTLE_ENDIAN);
    return new DirectMemory(buffer, DeviceFile.addressOf(buffer));
  }

  @Override
  public int ioctl(int request, Memory command) {
    try {
      return file.ioctl(request, command.address());
    } finally {
      Reference.reachabilityFence(command);
    }
  }

  @Override
  public Cancellation newCancellation() throws IOException {
    return new EventCancellation(new CancelFd());
  }

  @Override
  public int sendBlocking(Memory command, Cancellation cancellation) {
    try {
      return ((EventCancellation) cancellation).fd.ioctl(file, Ioctl.SEND, command.address());
    } finally {
      Reference.reachabilityFence(command);
    }
  }

  @Override
  public void mapPool(long size) throws IOException {
    file.map(size);
  }

  @Override
  public ByteBuffer slice(long offset, int size) {
    return ByteBuffer.wrap(file.read(offset, size)).order(LITTLE_ENDIAN);
  }

  @Override
  public boolean await(boolean input, long timeoutNanos) throws IOException {
    return poller.await(input, false, timeoutNanos);
  }

  @Override
  public void wakeReader() {
    poller.wake();
  }

  @Override
  public boolean watch(long timeoutNanos) throws IOException {
    return watcher.watch(timeoutNanos);
  }

  @Override
  public void muteWatcher(boolean muted) {
    watcher.mute(muted);
  }

  @Override
  public void wakeWatcher() {
    watcher.wake();
  }

  @Override
  public int createMemfd(byte[] source, int offset, int length) throws IOException {
    return SealedMemfds.create(source, offset, length);
  }

  @Override
  public void readMemfd(int memfd, long position, byte[] target, int offset, int length)
      throws IOException {
    SealedMemfds.read(memfd, position, target, offset, length);
  }

  @Override
  public void closeMemfd(int memfd) {
    SealedMemfds.close(memfd);
  }

  @Override
  public void close() {
    watcher.close();
    poller.close();
    file.close();
  }
}
