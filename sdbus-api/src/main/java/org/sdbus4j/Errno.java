package org.sdbus4j;

/**
 * The Linux error numbers that sd-bus and this library report, for use with {@link
 * BusException#errno()}. They are the same on x86_64 and aarch64.
 */
public final class Errno {
  /** Operation not permitted. */
  public static final int EPERM = 1;

  /** No such file or directory. */
  public static final int ENOENT = 2;

  /** No such process. */
  public static final int ESRCH = 3;

  /** Interrupted system call. */
  public static final int EINTR = 4;

  /** Input/output error. */
  public static final int EIO = 5;

  /** No such device or address. */
  public static final int ENXIO = 6;

  /** Argument list too long. */
  public static final int E2BIG = 7;

  /** Bad file descriptor. */
  public static final int EBADF = 9;

  /** Resource temporarily unavailable. */
  public static final int EAGAIN = 11;

  /** Cannot allocate memory. */
  public static final int ENOMEM = 12;

  /** Permission denied. */
  public static final int EACCES = 13;

  /** Device or resource busy. */
  public static final int EBUSY = 16;

  /** File exists. */
  public static final int EEXIST = 17;

  /** Invalid argument. */
  public static final int EINVAL = 22;

  /** Too many open files. */
  public static final int EMFILE = 24;

  /** Read-only file system. */
  public static final int EROFS = 30;

  /** Broken pipe. */
  public static final int EPIPE = 32;

  /** Function not implemented. */
  public static final int ENOSYS = 38;

  /** Too many levels of symbolic links. */
  public static final int ELOOP = 40;

  /** Invalid request descriptor. */
  public static final int EBADR = 53;

  /** No data available. */
  public static final int ENODATA = 61;

  /** Timer expired. */
  public static final int ETIME = 62;

  /** Machine is not on the network. */
  public static final int ENONET = 64;

  /** Protocol error. */
  public static final int EPROTO = 71;

  /** Bad message. */
  public static final int EBADMSG = 74;

  /** Value too large for defined data type. */
  public static final int EOVERFLOW = 75;

  /** Message too long. */
  public static final int EMSGSIZE = 90;

  /** Protocol not supported. */
  public static final int EPROTONOSUPPORT = 93;

  /** Socket type not supported. */
  public static final int ESOCKTNOSUPPORT = 94;

  /** Operation not supported. */
  public static final int EOPNOTSUPP = 95;

  /** Address already in use. */
  public static final int EADDRINUSE = 98;

  /** Cannot assign requested address. */
  public static final int EADDRNOTAVAIL = 99;

  /** Network dropped connection on reset. */
  public static final int ENETRESET = 102;

  /** Software caused connection abort. */
  public static final int ECONNABORTED = 103;

  /** Connection reset by peer. */
  public static final int ECONNRESET = 104;

  /** No buffer space available. */
  public static final int ENOBUFS = 105;

  /** Transport endpoint is not connected. */
  public static final int ENOTCONN = 107;

  /** Connection timed out. */
  public static final int ETIMEDOUT = 110;

  /** Connection refused. */
  public static final int ECONNREFUSED = 111;

  /** Host is down. */
  public static final int EHOSTDOWN = 112;

  /** No route to host. */
  public static final int EHOSTUNREACH = 113;

  /** Operation already in progress. */
  public static final int EALREADY = 114;

  /** No medium found. */
  public static final int ENOMEDIUM = 123;

  /** Operation canceled. */
  public static final int ECANCELED = 125;

  /** Every name, at its number. Linux leaves 41 and 58 unused. */
  private static final String[] NAMES =
      ("- EPERM ENOENT ESRCH EINTR EIO ENXIO "
              + "E2BIG ENOEXEC EBADF ECHILD EAGAIN ENOMEM EACCES "
              + "EFAULT ENOTBLK EBUSY EEXIST EXDEV ENODEV ENOTDIR "
              + "EISDIR EINVAL ENFILE EMFILE ENOTTY ETXTBSY EFBIG "
              + "ENOSPC ESPIPE EROFS EMLINK EPIPE EDOM ERANGE "
              + "EDEADLK ENAMETOOLONG ENOLCK ENOSYS ENOTEMPTY ELOOP - "
              + "ENOMSG EIDRM ECHRNG EL2NSYNC EL3HLT EL3RST ELNRNG "
              + "EUNATCH ENOCSI EL2HLT EBADE EBADR EXFULL ENOANO "
              + "EBADRQC EBADSLT - EBFONT ENOSTR ENODATA ETIME "
              + "ENOSR ENONET ENOPKG EREMOTE ENOLINK EADV ESRMNT "
              + "ECOMM EPROTO EMULTIHOP EDOTDOT EBADMSG EOVERFLOW ENOTUNIQ "
              + "EBADFD EREMCHG ELIBACC ELIBBAD ELIBSCN ELIBMAX ELIBEXEC "
              + "EILSEQ ERESTART ESTRPIPE EUSERS ENOTSOCK EDESTADDRREQ EMSGSIZE "
              + "EPROTOTYPE ENOPROTOOPT EPROTONOSUPPORT ESOCKTNOSUPPORT EOPNOTSUPP EPFNOSUPPORT EAFNOSUPPORT "
              + "EADDRINUSE EADDRNOTAVAIL ENETDOWN ENETUNREACH ENETRESET ECONNABORTED ECONNRESET "
              + "ENOBUFS EISCONN ENOTCONN ESHUTDOWN ETOOMANYREFS ETIMEDOUT ECONNREFUSED "
              + "EHOSTDOWN EHOSTUNREACH EALREADY EINPROGRESS ESTALE EUCLEAN ENOTNAM "
              + "ENAVAIL EISNAM EREMOTEIO EDQUOT ENOMEDIUM EMEDIUMTYPE ECANCELED "
              + "ENOKEY EKEYEXPIRED EKEYREVOKED EKEYREJECTED EOWNERDEAD ENOTRECOVERABLE ERFKILL "
              + "EHWPOISON")
          .split(" ", -1);

  private Errno() {}

  /** The symbolic name of an error number, such as {@code ENXIO}, or else its digits. */
  public static String name(int errno) {
    return isKnown(errno) ? NAMES[errno] : Integer.toString(errno);
  }

  static boolean isKnown(int errno) {
    return errno > 0 && errno < NAMES.length && NAMES[errno].startsWith("E");
  }

  /** The number for a symbolic name, or EIO if there is none. */
  static int fromName(String name) {
    for (int errno = 1; errno < NAMES.length; errno++) {
      if (isKnown(errno) && NAMES[errno].equalsIgnoreCase(name)) {
        return errno;
      }
    }
    return switch (name) {
      case "EWOULDBLOCK" -> EAGAIN;
      case "ENOTSUP" -> EOPNOTSUPP;
      case "EDEADLOCK" -> fromName("EDEADLK");
      default -> EIO;
    };
  }
}
