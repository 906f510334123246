package org.sdbus4j.linux.internal;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The numbers and struct layouts of Linux on each processor that native code runs on. All of these
 * processors are little-endian. The constants are the same on all of them.
 *
 * <p>The layouts hold for glibc and for musl. Where musl has an int and padding for a {@code
 * size_t}, in {@code msghdr} and {@code cmsghdr}, a small word has the same bytes. On a 32-bit
 * system both keep a {@code timespec} of two words for the symbol {@code ppoll}, whatever {@code
 * time_t} their headers declare. Their {@code struct stat} differs, so the kernel's own is used.
 */
public enum Abi {
  // Debian's name for it, bytes in a word, alignment of a 64-bit field, O_NOFOLLOW, offset of
  // epoll_event.data, offset of st_mode, size of struct stat, SYS_fstat, SYS_memfd_create
  X86_64("x86_64-linux-gnu", 8, 8, 0x20000, 4, 24, 144, 5, 319),
  AARCH64("aarch64-linux-gnu", 8, 8, 0x8000, 8, 16, 128, 80, 279),
  ARMHF("arm-linux-gnueabihf", 4, 8, 0x8000, 8, 16, 104, 197, 385),
  I386("i386-linux-gnu", 4, 4, 0x20000, 4, 16, 96, 197, 356),
  RISCV64("riscv64-linux-gnu", 8, 8, 0x20000, 8, 16, 128, 80, 279);

  static final int ENOENT = 2;
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int EACCES = 13;
  static final int EEXIST = 17;
  static final int ERANGE = 34;
  static final int ENOSYS = 38;
  static final int EOPNOTSUPP = 95;
  static final int EAFNOSUPPORT = 97;

  static final int O_RDONLY = 0;
  static final int O_WRONLY = 1;
  static final int O_RDWR = 2;
  static final int O_ACCMODE = 3;
  static final int O_CREAT = 0x40;
  static final int O_EXCL = 0x80;
  static final int O_NOCTTY = 0x100;
  static final int O_TRUNC = 0x200;
  static final int O_APPEND = 0x400;
  static final int O_NONBLOCK = 0x800;
  static final int O_DSYNC = 0x1000;
  static final int O_CLOEXEC = 0x80000;
  static final int O_SYNC = 0x101000;

  static final int F_SETFD = 2;
  static final int F_GETFL = 3;
  static final int F_SETFL = 4;
  static final int F_DUPFD_CLOEXEC = 1030;
  static final int F_ADD_SEALS = 1033;
  static final int FD_CLOEXEC = 1;
  static final int ALL_FOUR_SEALS = 0xf;
  static final int MFD_CLOEXEC = 1;
  static final int MFD_ALLOW_SEALING = 2;
  static final int RWF_NOWAIT = 8;
  static final int PIPE_BUF = 4096;
  static final int SEEK_SET = 0;
  static final int SEEK_CUR = 1;
  static final int SEEK_END = 2;
  static final int S_IFMT = 0xf000;
  static final int S_IFREG = 0x8000;
  static final int S_IFBLK = 0x6000;
  static final int PROT_READ = 1;
  static final int MAP_SHARED = 1;

  static final int POLLIN = 0x1;
  static final int POLLOUT = 0x4;
  static final int POLLRDHUP = 0x2000;
  static final int POLLFD_EVENTS = 4;
  static final int POLLFD_REVENTS = 6;
  static final int POLLFD_SIZE = 8;
  static final int EPOLLIN = 0x1;
  static final int EPOLLOUT = 0x4;
  static final int EPOLLONESHOT = 1 << 30;
  static final int EPOLL_CTL_ADD = 1;
  static final int EPOLL_CTL_DEL = 2;
  static final int EPOLL_CTL_MOD = 3;

  static final int AF_UNIX = 1;
  static final int SOCK_STREAM = 1;
  static final int AF_INET = 2;
  static final int AF_INET6 = 10;
  static final int IPPROTO_TCP = 6;
  static final int IPPROTO_IPV6 = 41;
  static final int IPV6_V6ONLY = 26;
  static final int SO_REUSEADDR = 2;
  static final int TCP_NODELAY = 1;
  static final int TCP_SAVE_SYN = 27;
  static final int TCP_SAVED_SYN = 28;
  static final int SIN_PORT = 2;
  static final int SIN_ADDR = 4;
  static final int SOCKADDR_IN_SIZE = 16;
  static final int SIN6_ADDR = 8;
  static final int SIN6_SCOPE_ID = 24;
  static final int SOCKADDR_IN6_SIZE = 28;
  static final int SUN_PATH = 2;
  static final int SOCKADDR_UN_SIZE = 110;
  static final int SHUT_WR = 1;
  static final int SOL_SOCKET = 1;
  static final int SO_TYPE = 3;
  static final int SO_SNDBUF = 7;
  static final int SO_RCVBUF = 8;
  static final int SO_PEERCRED = 17;
  static final int SO_ACCEPTCONN = 30;
  static final int SO_PEERSEC = 31;
  static final int SO_SNDBUFFORCE = 32;
  static final int SO_RCVBUFFORCE = 33;
  static final int SO_DOMAIN = 39;
  static final int SO_PEERGROUPS = 59;
  static final int SO_PEERPIDFD = 77; // Not among the facts: headers before Linux 6.5 lack it.
  static final int TIOCOUTQ = 0x5411;
  static final int SCM_RIGHTS = 1;
  static final int MSG_CTRUNC = 0x8;
  static final int MSG_DONTWAIT = 0x40;
  static final int MSG_NOSIGNAL = 0x4000;
  static final int MSG_CMSG_CLOEXEC = 0x40000000;

  final String multiarch;
  final int word;
  final int noFollow;
  final int sysFstat;
  final int sysMemfdCreate;

  // struct iovec and struct timespec are two words each.
  final int iovLen;
  final int iovecSize;
  final int tvNsec;

  final int msgIov;
  final int msgIovlen;
  final int msgControl;
  final int msgControllen;
  final int msgFlags;
  final int msghdrSize;

  final int cmsgLevel;
  final int cmsgType;
  final int cmsgData;

  final int epollData;
  final int epollEventSize;

  final int stMode;
  final int stSize;
  final int statSize;

  Abi(
      String multiarch,
      int word,
      int wideAlignment,
      int noFollow,
      int epollData,
      int stMode,
      int statSize,
      int sysFstat,
      int sysMemfdCreate) {
    this.multiarch = multiarch;
    this.word = word;
    this.noFollow = noFollow;
    this.sysFstat = sysFstat;
    this.sysMemfdCreate = sysMemfdCreate;
    this.iovLen = word;
    this.iovecSize = 2 * word;
    this.tvNsec = word;
    this.msgIov = 2 * word;
    this.msgIovlen = 3 * word;
    this.msgControl = 4 * word;
    this.msgControllen = 5 * word;
    this.msgFlags = 6 * word;
    this.msghdrSize = 7 * word;
    this.cmsgLevel = word;
    this.cmsgType = word + 4;
    this.cmsgData = word + 8;
    this.epollData = epollData;
    this.epollEventSize = epollData + 8;
    this.stMode = stMode;
    this.stSize = 40 + wideAlignment;
    this.statSize = statSize;
  }

  /** The ABI for values of {@code os.name} and {@code os.arch}, or null if it is not known. */
  static @Nullable Abi of(String system, String processor) {
    if (!system.equals("Linux")) {
      return null;
    }
    return switch (processor) {
      case "amd64", "x86_64" -> X86_64;
      case "aarch64" -> AARCH64;
      case "arm" -> ARMHF;
      case "i386", "x86" -> I386;
      case "riscv64" -> RISCV64;
      default -> null;
    };
  }

  /** The ABI of this process, or null if it is not known. */
  static @Nullable Abi current() {
    return of(System.getProperty("os.name", ""), System.getProperty("os.arch", ""));
  }

  /** Rounds the length of a control message up, as {@code CMSG_ALIGN} does. */
  int cmsgAlign(int length) {
    return (length + word - 1) & -word;
  }

  /**
   * Each fact by the C expression that has its value, with {@code _GNU_SOURCE} and glibc's headers,
   * and without {@code _TIME_BITS} or {@code _FILE_OFFSET_BITS}.
   */
  public Map<String, Integer> facts() {
    Map<String, Integer> facts = new LinkedHashMap<>();
    addLayouts(facts);
    addFileConstants(facts);
    addSocketConstants(facts);
    return facts;
  }

  private void addLayouts(Map<String, Integer> facts) {
    String stat = word == 4 ? "stat64" : "stat";
    facts.put("__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__", 1);
    facts.put("sizeof(void *)", word);
    facts.put("sizeof(long)", word);
    facts.put("sizeof(size_t)", word);
    facts.put("sizeof(off64_t)", Long.BYTES);
    facts.put("sizeof(socklen_t)", Integer.BYTES);
    facts.put("sizeof(struct ucred)", 3 * Integer.BYTES);
    facts.put("SYS_f" + stat, sysFstat);
    facts.put("SYS_memfd_create", sysMemfdCreate);
    facts.put("offsetof(struct " + stat + ", st_mode)", stMode);
    facts.put("offsetof(struct " + stat + ", st_size)", stSize);
    facts.put("sizeof(struct " + stat + ")", statSize);
    facts.put("offsetof(struct iovec, iov_len)", iovLen);
    facts.put("sizeof(struct iovec)", iovecSize);
    facts.put("offsetof(struct timespec, tv_nsec)", tvNsec);
    facts.put("offsetof(struct msghdr, msg_iov)", msgIov);
    facts.put("offsetof(struct msghdr, msg_iovlen)", msgIovlen);
    facts.put("offsetof(struct msghdr, msg_control)", msgControl);
    facts.put("offsetof(struct msghdr, msg_controllen)", msgControllen);
    facts.put("offsetof(struct msghdr, msg_flags)", msgFlags);
    facts.put("sizeof(struct msghdr)", msghdrSize);
    facts.put("offsetof(struct cmsghdr, cmsg_level)", cmsgLevel);
    facts.put("offsetof(struct cmsghdr, cmsg_type)", cmsgType);
    facts.put("CMSG_LEN(0)", cmsgData);
    facts.put("CMSG_SPACE(4)", cmsgAlign(cmsgData + 4));
    facts.put("offsetof(struct epoll_event, data)", epollData);
    facts.put("sizeof(struct epoll_event)", epollEventSize);
    facts.put("offsetof(struct pollfd, events)", POLLFD_EVENTS);
    facts.put("offsetof(struct pollfd, revents)", POLLFD_REVENTS);
    facts.put("sizeof(struct pollfd)", POLLFD_SIZE);
    facts.put("offsetof(struct sockaddr_un, sun_path)", SUN_PATH);
    facts.put("sizeof(struct sockaddr_un)", SOCKADDR_UN_SIZE);
    facts.put("offsetof(struct sockaddr_in, sin_port)", SIN_PORT);
    facts.put("offsetof(struct sockaddr_in, sin_addr)", SIN_ADDR);
    facts.put("sizeof(struct sockaddr_in)", SOCKADDR_IN_SIZE);
    facts.put("offsetof(struct sockaddr_in6, sin6_port)", SIN_PORT);
    facts.put("offsetof(struct sockaddr_in6, sin6_addr)", SIN6_ADDR);
    facts.put("offsetof(struct sockaddr_in6, sin6_scope_id)", SIN6_SCOPE_ID);
    facts.put("sizeof(struct sockaddr_in6)", SOCKADDR_IN6_SIZE);
  }

  private void addFileConstants(Map<String, Integer> facts) {
    facts.put("O_NOFOLLOW", noFollow);
    facts.put("F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE", ALL_FOUR_SEALS);
    facts.put("ENOENT", ENOENT);
    facts.put("EINTR", EINTR);
    facts.put("EAGAIN", EAGAIN);
    facts.put("EACCES", EACCES);
    facts.put("EEXIST", EEXIST);
    facts.put("ERANGE", ERANGE);
    facts.put("ENOSYS", ENOSYS);
    facts.put("EOPNOTSUPP", EOPNOTSUPP);
    facts.put("EAFNOSUPPORT", EAFNOSUPPORT);
    facts.put("O_RDONLY", O_RDONLY);
    facts.put("O_WRONLY", O_WRONLY);
    facts.put("O_RDWR", O_RDWR);
    facts.put("O_ACCMODE", O_ACCMODE);
    facts.put("O_CREAT", O_CREAT);
    facts.put("O_EXCL", O_EXCL);
    facts.put("O_NOCTTY", O_NOCTTY);
    facts.put("O_TRUNC", O_TRUNC);
    facts.put("O_APPEND", O_APPEND);
    facts.put("O_NONBLOCK", O_NONBLOCK);
    facts.put("O_DSYNC", O_DSYNC);
    facts.put("O_CLOEXEC", O_CLOEXEC);
    facts.put("O_SYNC", O_SYNC);
    facts.put("F_SETFD", F_SETFD);
    facts.put("F_GETFL", F_GETFL);
    facts.put("F_SETFL", F_SETFL);
    facts.put("F_DUPFD_CLOEXEC", F_DUPFD_CLOEXEC);
    facts.put("F_ADD_SEALS", F_ADD_SEALS);
    facts.put("FD_CLOEXEC", FD_CLOEXEC);
    facts.put("MFD_CLOEXEC", MFD_CLOEXEC);
    facts.put("MFD_ALLOW_SEALING", MFD_ALLOW_SEALING);
    facts.put("RWF_NOWAIT", RWF_NOWAIT);
    facts.put("PIPE_BUF", PIPE_BUF);
    facts.put("SEEK_SET", SEEK_SET);
    facts.put("SEEK_CUR", SEEK_CUR);
    facts.put("SEEK_END", SEEK_END);
    facts.put("S_IFMT", S_IFMT);
    facts.put("S_IFREG", S_IFREG);
    facts.put("S_IFBLK", S_IFBLK);
    facts.put("PROT_READ", PROT_READ);
    facts.put("MAP_SHARED", MAP_SHARED);
  }

  private static void addSocketConstants(Map<String, Integer> facts) {
    facts.put("SOCK_CLOEXEC & EFD_CLOEXEC & EPOLL_CLOEXEC", O_CLOEXEC);
    facts.put("SOCK_NONBLOCK & EFD_NONBLOCK", O_NONBLOCK);
    facts.put("POLLIN", POLLIN);
    facts.put("POLLOUT", POLLOUT);
    facts.put("POLLRDHUP", POLLRDHUP);
    facts.put("EPOLLIN", EPOLLIN);
    facts.put("EPOLLOUT", EPOLLOUT);
    facts.put("EPOLLONESHOT", EPOLLONESHOT);
    facts.put("EPOLL_CTL_ADD", EPOLL_CTL_ADD);
    facts.put("EPOLL_CTL_DEL", EPOLL_CTL_DEL);
    facts.put("EPOLL_CTL_MOD", EPOLL_CTL_MOD);
    facts.put("AF_UNIX", AF_UNIX);
    facts.put("SOCK_STREAM", SOCK_STREAM);
    facts.put("AF_INET", AF_INET);
    facts.put("AF_INET6", AF_INET6);
    facts.put("IPPROTO_TCP", IPPROTO_TCP);
    facts.put("IPPROTO_IPV6", IPPROTO_IPV6);
    facts.put("IPV6_V6ONLY", IPV6_V6ONLY);
    facts.put("SO_REUSEADDR", SO_REUSEADDR);
    facts.put("TCP_NODELAY", TCP_NODELAY);
    facts.put("TCP_SAVE_SYN", TCP_SAVE_SYN);
    facts.put("TCP_SAVED_SYN", TCP_SAVED_SYN);

    facts.put("SHUT_WR", SHUT_WR);
    facts.put("SOL_SOCKET", SOL_SOCKET);
    facts.put("SO_TYPE", SO_TYPE);
    facts.put("SO_ACCEPTCONN", SO_ACCEPTCONN);
    facts.put("SO_DOMAIN", SO_DOMAIN);
    facts.put("SO_SNDBUF", SO_SNDBUF);
    facts.put("SO_RCVBUF", SO_RCVBUF);
    facts.put("SO_PEERCRED", SO_PEERCRED);
    facts.put("SO_PEERSEC", SO_PEERSEC);
    facts.put("SO_SNDBUFFORCE", SO_SNDBUFFORCE);
    facts.put("SO_RCVBUFFORCE", SO_RCVBUFFORCE);
    facts.put("SO_PEERGROUPS", SO_PEERGROUPS);
    facts.put("TIOCOUTQ", TIOCOUTQ);
    facts.put("SCM_RIGHTS", SCM_RIGHTS);
    facts.put("MSG_CTRUNC", MSG_CTRUNC);
    facts.put("MSG_DONTWAIT", MSG_DONTWAIT);
    facts.put("MSG_NOSIGNAL", MSG_NOSIGNAL);
    facts.put("MSG_CMSG_CLOEXEC", MSG_CMSG_CLOEXEC);
  }
}
