package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.EAGAIN;
import static org.sdbus4j.linux.internal.Abi.EINTR;
import static org.sdbus4j.linux.internal.Abi.MSG_CMSG_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.MSG_CTRUNC;
import static org.sdbus4j.linux.internal.Abi.MSG_DONTWAIT;
import static org.sdbus4j.linux.internal.Abi.MSG_NOSIGNAL;
import static org.sdbus4j.linux.internal.Abi.SCM_RIGHTS;
import static org.sdbus4j.linux.internal.Abi.SOL_SOCKET;
import static org.sdbus4j.linux.internal.Libc.ABI;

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

  // A struct msghdr, a struct iovec, the control messages and the payload, in that order.
  private static final int VECTOR = ABI.msghdrSize;
  private static final int IOV_LEN = VECTOR + ABI.iovLen;
  private static final int CONTROL = VECTOR + ABI.iovecSize;
  private static final int CONTROL_CAPACITY =
      ABI.cmsgAlign(controlLength(StreamSocket.MAX_DESCRIPTORS));
  private static final int PAYLOAD = CONTROL + CONTROL_CAPACITY;

  private final NativeMemory memory = new NativeMemory(PAYLOAD + CAPACITY);

  SocketMessage() {
    memory.putWord(ABI.msgIov, memory.address(VECTOR));
    memory.putWord(ABI.msgIovlen, 1);
    memory.putWord(ABI.msgControl, memory.address(CONTROL));
    memory.putWord(VECTOR, memory.address(PAYLOAD));
  }

  int send(int fd, byte[] source, int offset, int length, List<UnixFd> descriptors)
      throws ErrnoException {
    int count = Math.min(length, CAPACITY);
    memory.put(PAYLOAD, source, offset, count);
    memory.putWord(IOV_LEN, count);
    if (descriptors.isEmpty()) {
      return transmit(fd, 0);
    }
    try (Loan loan = new Loan(descriptors)) {
      return transmit(fd, attach(loan));
    }
  }

  int receive(int fd, byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    memory.putWord(IOV_LEN, Math.min(length, CAPACITY));
    memory.putWord(ABI.msgControllen, CONTROL_CAPACITY);
    int received;
    do {
      received = Libc.recvmsg(fd, memory.address(0), MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    } while (received < 0 && Libc.errno() == EINTR);
    if (received < 0) {
      return noneIfWouldBlock("recvmsg");
    }
    memory.get(PAYLOAD, target, offset, received);
    if ((memory.getInt(ABI.msgFlags) & MSG_CTRUNC) != 0) {
      List<UnixFd> some = new ArrayList<>();
      detach(some);
      some.forEach(UnixFd::close);
      throw new DescriptorsDroppedException(received);
    }
    detach(descriptors);
    return received == 0 ? -1 : received;
  }

  @Override
  public void close() {
    memory.close();
  }

  private int transmit(int fd, int controlBytes) throws ErrnoException {
    memory.putWord(ABI.msgControllen, controlBytes);
    int sent;
    do {
      sent = Libc.sendmsg(fd, memory.address(0), MSG_DONTWAIT | MSG_NOSIGNAL);
    } while (sent < 0 && Libc.errno() == EINTR);
    return sent < 0 ? noneIfWouldBlock("sendmsg") : sent;
  }

  private int attach(Loan descriptors) {
    if (descriptors.count() > StreamSocket.MAX_DESCRIPTORS) {
      throw new IllegalArgumentException("Too many descriptors at once: " + descriptors.count());
    }
    int length = controlLength(descriptors.count());
    memory.putWord(CONTROL, length);
    memory.putInt(CONTROL + ABI.cmsgLevel, SOL_SOCKET);
    memory.putInt(CONTROL + ABI.cmsgType, SCM_RIGHTS);
    for (int i = 0; i < descriptors.count(); i++) {
      memory.putInt(CONTROL + controlLength(i), descriptors.number(i));
    }
    return ABI.cmsgAlign(length);
  }

  private void detach(Collection<UnixFd> descriptors) {
    // A length is a word, of which the first four bytes are enough.
    int end = CONTROL + memory.getInt(ABI.msgControllen);
    int item = CONTROL;
    while (item + ABI.cmsgData <= end) {
      int length = memory.getInt(item);
      if (memory.getInt(item + ABI.cmsgLevel) == SOL_SOCKET
          && memory.getInt(item + ABI.cmsgType) == SCM_RIGHTS) {
        for (int at = ABI.cmsgData; at < length; at += Integer.BYTES) {
          descriptors.add(UnixFd.adopt(memory.getInt(item + at)));
        }
      }
      item += ABI.cmsgAlign(length);
    }
  }

  private static int noneIfWouldBlock(String call) throws ErrnoException {
    if (Libc.errno() != EAGAIN) {
      throw ErrnoException.last(call);
    }
    return 0;
  }

  private static int controlLength(int descriptors) {
    return ABI.cmsgData + descriptors * Integer.BYTES;
  }
}
