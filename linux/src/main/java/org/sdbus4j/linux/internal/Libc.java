package org.sdbus4j.linux.internal;

import org.sdbus4j.gvariant.internal.Descriptor;

/**
 * The one binding of libc, with addresses as unsigned numbers. Initialising this class loads native
 * code, or throws a LinkageError.
 *
 * <p>A file offset always has 64 bits. glibc has names of its own for that, which are tried first.
 * In musl, which lacks them, the plain names take such offsets.
 */
final class Libc {
  static final Abi ABI = knownAbi();
  static final long MAP_FAILED = unsigned(-1);

  // What frees or wakes is linked at once, since it must work when the heap is full.
  private static final NativeFunction CALLOC = new NativeFunction("ww:w", "calloc");
  private static final NativeFunction FREE = new NativeFunction("w:w", "free").linkedNow();
  private static final NativeFunction CLOSE = new NativeFunction("w:w", "close").linkedNow();
  private static final NativeFunction FCNTL = new NativeFunction("www:w!", "fcntl");
  private static final NativeFunction SOCKET = new NativeFunction("www:w!", "socket");
  private static final NativeFunction CONNECT = new NativeFunction("www:w!", "connect");
  private static final NativeFunction BIND = new NativeFunction("www:w!", "bind");
  private static final NativeFunction LISTEN = new NativeFunction("ww:w!", "listen");
  private static final NativeFunction GETSOCKNAME = new NativeFunction("www:w!", "getsockname");
  private static final NativeFunction ACCEPT4 = new NativeFunction("wwww:w!", "accept4");
  private static final NativeFunction SENDMSG = new NativeFunction("www:w!", "sendmsg");
  private static final NativeFunction RECVMSG = new NativeFunction("www:w!", "recvmsg");
  private static final NativeFunction SHUTDOWN = new NativeFunction("ww:w!", "shutdown");
  private static final NativeFunction GETSOCKOPT = new NativeFunction("wwwww:w!", "getsockopt");
  private static final NativeFunction SETSOCKOPT = new NativeFunction("wwwww:w!", "setsockopt");
  private static final NativeFunction POLL = new NativeFunction("www:w", "poll");
  private static final NativeFunction PPOLL = new NativeFunction("wwww:w!", "ppoll");
  private static final NativeFunction EVENTFD = new NativeFunction("ww:w!", "eventfd");
  private static final NativeFunction EVENTFD_READ =
      new NativeFunction("ww:w", "eventfd_read").linkedNow();
  private static final NativeFunction EVENTFD_WRITE =
      new NativeFunction("wq:w", "eventfd_write").linkedNow();
  private static final NativeFunction EPOLL_CREATE1 = new NativeFunction("w:w!", "epoll_create1");
  private static final NativeFunction EPOLL_CTL =
      new NativeFunction("wwww:w!", "epoll_ctl").linkedNow();
  private static final NativeFunction EPOLL_WAIT = new NativeFunction("wwww:w!", "epoll_wait");
  private static final NativeFunction OPEN = new NativeFunction("www:w!", "open64", "open");
  private static final NativeFunction PIPE2 = new NativeFunction("ww:w!", "pipe2");
  private static final NativeFunction READ = new NativeFunction("www:w!", "read");
  private static final NativeFunction WRITE = new NativeFunction("www:w!", "write");
  private static final NativeFunction PREAD = new NativeFunction("wwwq:w!", "pread64", "pread");
  private static final NativeFunction PWRITE = new NativeFunction("wwwq:w!", "pwrite64", "pwrite");
  private static final NativeFunction PREADV2 =
      new NativeFunction("wwwqw:w!", "preadv64v2", "preadv2");
  private static final NativeFunction PWRITEV2 =
      new NativeFunction("wwwqw:w!", "pwritev64v2", "pwritev2");
  private static final NativeFunction LSEEK = new NativeFunction("wqw:q!", "lseek64", "lseek");
  private static final NativeFunction FTRUNCATE =
      new NativeFunction("wq:w!", "ftruncate64", "ftruncate");
  private static final NativeFunction IOCTL = new NativeFunction("www:w!", "ioctl");
  private static final NativeFunction MMAP = new NativeFunction("wwwwwq:w!", "mmap64", "mmap");
  private static final NativeFunction MUNMAP = new NativeFunction("ww:w", "munmap");
  private static final NativeFunction GETUID = new NativeFunction(":w", "getuid");
  private static final NativeFunction SYSCALL = new NativeFunction("www:w!", "syscall");

  static {
    Descriptor.provide(new LibcDescriptorCalls());
  }

  private Libc() {}

  /** The errno of this thread's last call that can report one. */
  static int errno() {
    return NativeFunction.errno();
  }

  /** Passes on a call's result, unless it is negative. */
  static int check(int result, String call) throws ErrnoException {
    if (result < 0) {
      throw ErrnoException.last(call);
    }
    return result;
  }

  /** An address without the sign that a 32-bit word gets when it is widened. */
  static long unsigned(long address) {
    return ABI.word == Long.BYTES ? address : address & 0xffff_ffffL;
  }

  /** Whether there are preadv2 and pwritev2, as from glibc 2.26 and musl 1.2.5 on. */
  static boolean hasTransferFlags() {
    return PREADV2.exists() && PWRITEV2.exists();
  }

  /** Fills the kernel's own struct stat. Before 2.33, glibc has no symbol for this. */
  static int fstat(int fd, long result) {
    return (int) SYSCALL.call(ABI.sysFstat, fd, result);
  }

  /** Before 2.27, glibc has no symbol for this. */
  static int memfdCreate(long name, int flags) {
    return (int) SYSCALL.call(ABI.sysMemfdCreate, name, flags);
  }

  static long calloc(long count, long size) {
    return unsigned(CALLOC.call(count, size));
  }

  static void free(long address) {
    FREE.call(address);
  }

  static void close(int fd) {
    CLOSE.call(fd);
  }

  static int fcntl(int fd, int command, int argument) {
    return (int) FCNTL.call(fd, command, argument);
  }

  static int socket(int domain, int type, int protocol) {
    return (int) SOCKET.call(domain, type, protocol);
  }

  static int connect(int fd, long address, int length) {
    return (int) CONNECT.call(fd, address, length);
  }

  static int bind(int fd, long address, int length) {
    return (int) BIND.call(fd, address, length);
  }

  static int listen(int fd, int backlog) {
    return (int) LISTEN.call(fd, backlog);
  }

  static int getsockname(int fd, long address, long lengthAddress) {
    return (int) GETSOCKNAME.call(fd, address, lengthAddress);
  }

  static int accept4(int fd, long address, long lengthAddress, int flags) {
    return (int) ACCEPT4.call(fd, address, lengthAddress, flags);
  }

  static int sendmsg(int fd, long message, int flags) {
    return (int) SENDMSG.call(fd, message, flags);
  }

  static int recvmsg(int fd, long message, int flags) {
    return (int) RECVMSG.call(fd, message, flags);
  }

  static int shutdown(int fd, int how) {
    return (int) SHUTDOWN.call(fd, how);
  }

  static int getsockopt(int fd, int level, int name, long value, long lengthAddress) {
    return (int) GETSOCKOPT.call(fd, level, name, value, lengthAddress);
  }

  static int setsockopt(int fd, int level, int name, long value, int length) {
    return (int) SETSOCKOPT.call(fd, level, name, value, length);
  }

  static int poll(long fds, int count, int timeoutMillis) {
    return (int) POLL.call(fds, count, timeoutMillis);
  }

  static int ppoll(long fds, int count, long timeout, long signalMask) {
    return (int) PPOLL.call(fds, count, timeout, signalMask);
  }

  static int eventfd(int initial, int flags) {
    return (int) EVENTFD.call(initial, flags);
  }

  static void eventfdRead(int fd, long valueAddress) {
    EVENTFD_READ.call(fd, valueAddress);
  }

  static void eventfdWrite(int fd, long value) {
    EVENTFD_WRITE.call(fd, value);
  }

  static int epollCreate1(int flags) {
    return (int) EPOLL_CREATE1.call(flags);
  }

  static int epollCtl(int epoll, int operation, int fd, long event) {
    return (int) EPOLL_CTL.call(epoll, operation, fd, event);
  }

  static int epollWait(int epoll, long events, int capacity, int timeoutMillis) {
    return (int) EPOLL_WAIT.call(epoll, events, capacity, timeoutMillis);
  }

  static int open(long path, int flags, int mode) {
    return (int) OPEN.call(path, flags, mode);
  }

  static int pipe2(long ends, int flags) {
    return (int) PIPE2.call(ends, flags);
  }

  static int read(int fd, long buffer, int count) {
    return (int) READ.call(fd, buffer, count);
  }

  static int write(int fd, long buffer, int count) {
    return (int) WRITE.call(fd, buffer, count);
  }

  static int pread(int fd, long buffer, int count, long offset) {
    return (int) PREAD.call(fd, buffer, count, offset);
  }

  static int pwrite(int fd, long buffer, int count, long offset) {
    return (int) PWRITE.call(fd, buffer, count, offset);
  }

  static int preadv2(int fd, long vectors, int count, long offset, int flags) {
    return (int) PREADV2.call(fd, vectors, count, offset, flags);
  }

  static int pwritev2(int fd, long vectors, int count, long offset, int flags) {
    return (int) PWRITEV2.call(fd, vectors, count, offset, flags);
  }

  static long lseek(int fd, long offset, int whence) {
    return LSEEK.call(fd, offset, whence);
  }

  static int ftruncate(int fd, long length) {
    return (int) FTRUNCATE.call(fd, length);
  }

  static int ioctl(int fd, int request, long argument) {
    return (int) IOCTL.call(fd, request, argument);
  }

  static long mmap(long address, long length, int protection, int flags, int fd, long offset) {
    return unsigned(MMAP.call(address, length, protection, flags, fd, offset));
  }

  static void munmap(long address, long length) {
    MUNMAP.call(address, length);
  }

  static int getuid() {
    return (int) GETUID.call();
  }

  private static Abi knownAbi() {
    Abi abi = Abi.current();
    if (abi == null) {
      throw new UnsatisfiedLinkError(NativeDiagnosis.platformFault());
    }
    return abi;
  }
}
