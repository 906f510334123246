package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Libc.C;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.internal.Loan;

/** A reusable {@code struct msghdr} with its buffers, for one direction of a stream socket. */
final class SocketMessage implements AutoCloseable {
  /** The most bytes that one call moves. Pages that are never used take no memory. */
  private static final int CAPACITY = 128 * 1024;

  private static final int MSG_CTRUNC = 0x8;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int MSG_NOSIGNAL = 0x4000;
  private static final int MSG_CMSG_CLOEXEC = 0x40000000;
  private static final int SCM_RIGHTS = 1;

  // struct msghdr
  private static final int MSG_IOV = 16;
  private static final int MSG_IOVLEN = 24;
  private static final int MSG_CONTROL = 32;
  private static final int MSG_CONTROLLEN = 40;
  private static final int MSG_FLAGS = 48;

  // struct iovec
  private static final int IOV_BASE = 56;
  private static final int IOV_LEN = 64;

  // struct cmsghdr, from its own start
  private static final int CMSG_LEVEL = 8;
  private static final int CMSG_TYPE = 12;
  private static final int CMSG_DATA = 16;

  private static final int CONTROL = 72;
  private static final int CONTROL_CAPACITY = aligned(controlLength(StreamSocket.MAX_DESCRIPTORS));
  private static final int PAYLOAD = CONTROL + CONTROL_CAPACITY;

  private final NativeMemory memory = new NativeMemory(PAYLOAD + CAPACITY);

  SocketMessage() {
    memory.putLong(MSG_IOV, memory.address(IOV_BASE));
    memory.putLong(MSG_IOVLEN, 1);
    memory.putLong(MSG_CONTROL, memory.address(CONTROL));
    memory.putLong(IOV_BASE, memory.address(PAYLOAD));
  }

  int send(int fd, byte[] source, int offset, int length, List<UnixFd> descriptors)
      throws ErrnoException {
    int count = Math.min(length, CAPACITY);
    memory.put(PAYLOAD, source, offset, count);
    memory.putLong(IOV_LEN, count);
    if (descriptors.isEmpty()) {
      return transmit(fd, 0);
    }
    try (Loan loan = new Loan(descriptors)) {
      return transmit(fd, attach(loan));
    }
  }

  int receive(int fd, byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    memory.putLong(IOV_LEN, Math.min(length, CAPACITY));
    memory.putLong(MSG_CONTROLLEN, CONTROL_CAPACITY);
    long received;
    do {
      received = C.recvmsg(fd, memory.address(0), MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    } while (received < 0 && Libc.errno() == Libc.EINTR);
    if (received < 0) {
      return noneIfWouldBlock("recvmsg");
    }
    memory.get(PAYLOAD, target, offset, (int) received);
    if ((memory.getInt(MSG_FLAGS) & MSG_CTRUNC) != 0) {
      List<UnixFd> some = new ArrayList<>();
      detach(some);
      some.forEach(UnixFd::close);
      throw new DescriptorsDroppedException((int) received);
    }
    detach(descriptors);
    return received == 0 ? -1 : (int) received;
  }

  @Override
  public void close() {
    memory.close();
  }

  private int transmit(int fd, int controlBytes) throws ErrnoException {
    memory.putLong(MSG_CONTROLLEN, controlBytes);
    long sent;
    do {
      sent = C.sendmsg(fd, memory.address(0), MSG_DONTWAIT | MSG_NOSIGNAL);
    } while (sent < 0 && Libc.errno() == Libc.EINTR);
    return sent < 0 ? noneIfWouldBlock("sendmsg") : (int) sent;
  }

  private int attach(Loan descriptors) {
    if (descriptors.count() > StreamSocket.MAX_DESCRIPTORS) {
      throw new IllegalArgumentException("Too many descriptors at once: " + descriptors.count());
    }
    int length = controlLength(descriptors.count());
    memory.putLong(CONTROL, length);
    memory.putInt(CONTROL + CMSG_LEVEL, StreamSocket.SOL_SOCKET);
    memory.putInt(CONTROL + CMSG_TYPE, SCM_RIGHTS);
    for (int i = 0; i < descriptors.count(); i++) {
      memory.putInt(CONTROL + controlLength(i), descriptors.number(i));
    }
    return aligned(length);
  }

  private void detach(Collection<UnixFd> descriptors) {
    int end = CONTROL + (int) memory.getLong(MSG_CONTROLLEN);
    int item = CONTROL;
    while (item + CMSG_DATA <= end) {
      int length = (int) memory.getLong(item);
      if (memory.getInt(item + CMSG_LEVEL) == StreamSocket.SOL_SOCKET
          && memory.getInt(item + CMSG_TYPE) == SCM_RIGHTS) {
        for (int at = CMSG_DATA; at < length; at += Integer.BYTES) {
          descriptors.add(UnixFd.adopt(memory.getInt(item + at)));
        }
      }
      item += aligned(length);
    }
  }

  private static int noneIfWouldBlock(String call) throws ErrnoException {
    if (Libc.errno() != Libc.EAGAIN) {
      throw ErrnoException.last(call);
    }
    return 0;
  }

  private static int controlLength(int descriptors) {
    return CMSG_DATA + descriptors * Integer.BYTES;
  }

  private static int aligned(int length) {
    return (length + 7) & ~7;
  }
}
