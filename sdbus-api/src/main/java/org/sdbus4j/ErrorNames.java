package org.sdbus4j;

/** The standard D-Bus error names, for use with {@link BusException}. */
public final class ErrorNames {
  private static final String STANDARD = "org.freedesktop.DBus.Error.";
  private static final String SYSTEM = "System.Error.";

  /** A failure with no better name. */
  public static final String FAILED = STANDARD + "Failed";

  /** The peer ran out of memory. */
  public static final String NO_MEMORY = STANDARD + "NoMemory";

  /** Nobody owns the destination, and the bus cannot start it. */
  public static final String SERVICE_UNKNOWN = STANDARD + "ServiceUnknown";

  /** Nobody owns the name. */
  public static final String NAME_HAS_NO_OWNER = STANDARD + "NameHasNoOwner";

  /** The bus stopped waiting for a reply, for example because the service disconnected. */
  public static final String NO_REPLY = STANDARD + "NoReply";

  /** Input or output failed. */
  public static final String IO_ERROR = STANDARD + "IOError";

  /** An address cannot be used. */
  public static final String BAD_ADDRESS = STANDARD + "BadAddress";

  /** The operation is not supported. */
  public static final String NOT_SUPPORTED = STANDARD + "NotSupported";

  /** A queue or a quota is full. */
  public static final String LIMITS_EXCEEDED = STANDARD + "LimitsExceeded";

  /** The caller may not do this. */
  public static final String ACCESS_DENIED = STANDARD + "AccessDenied";

  /** Authentication failed. */
  public static final String AUTH_FAILED = STANDARD + "AuthFailed";

  /** No server listens. */
  public static final String NO_SERVER = STANDARD + "NoServer";

  /** No reply came within the timeout. */
  public static final String TIMEOUT = STANDARD + "Timeout";

  /** There is no network. */
  public static final String NO_NETWORK = STANDARD + "NoNetwork";

  /** The address or name is taken. */
  public static final String ADDRESS_IN_USE = STANDARD + "AddressInUse";

  /** The connection is closed. */
  public static final String DISCONNECTED = STANDARD + "Disconnected";

  /** The arguments are wrong. */
  public static final String INVALID_ARGS = STANDARD + "InvalidArgs";

  /** A file is missing. */
  public static final String FILE_NOT_FOUND = STANDARD + "FileNotFound";

  /** A file or name exists already. */
  public static final String FILE_EXISTS = STANDARD + "FileExists";

  /** The object has no such method. */
  public static final String UNKNOWN_METHOD = STANDARD + "UnknownMethod";

  /** There is no object at the path. */
  public static final String UNKNOWN_OBJECT = STANDARD + "UnknownObject";

  /** The object has no such interface. */
  public static final String UNKNOWN_INTERFACE = STANDARD + "UnknownInterface";

  /** The interface has no such property. */
  public static final String UNKNOWN_PROPERTY = STANDARD + "UnknownProperty";

  /** The property cannot be set. */
  public static final String PROPERTY_READ_ONLY = STANDARD + "PropertyReadOnly";

  /** The process is not known. */
  public static final String UNIX_PROCESS_ID_UNKNOWN = STANDARD + "UnixProcessIdUnknown";

  /** A signature is not the one expected. */
  public static final String INVALID_SIGNATURE = STANDARD + "InvalidSignature";

  /** A message is malformed. */
  public static final String INCONSISTENT_MESSAGE = STANDARD + "InconsistentMessage";

  /** The bus timed out, as when starting a service. */
  public static final String TIMED_OUT = STANDARD + "TimedOut";

  /** The rule to remove was never added. */
  public static final String MATCH_RULE_NOT_FOUND = STANDARD + "MatchRuleNotFound";

  /** A match rule is malformed. */
  public static final String MATCH_RULE_INVALID = STANDARD + "MatchRuleInvalid";

  /** The call needs {@link MessageFlag#ALLOW_INTERACTIVE_AUTHORIZATION}. */
  public static final String INTERACTIVE_AUTHORIZATION_REQUIRED =
      STANDARD + "InteractiveAuthorizationRequired";

  /** A file is malformed. */
  public static final String INVALID_FILE_CONTENT = STANDARD + "InvalidFileContent";

  /** The peer has no known SELinux context. */
  public static final String SELINUX_SECURITY_CONTEXT_UNKNOWN =
      STANDARD + "SELinuxSecurityContextUnknown";

  /** An object is already registered at the path. */
  public static final String OBJECT_PATH_IN_USE = STANDARD + "ObjectPathInUse";

  private ErrorNames() {}

  static int toErrno(String name) {
    return switch (name) {
      case FAILED, ACCESS_DENIED, AUTH_FAILED, INTERACTIVE_AUTHORIZATION_REQUIRED -> Errno.EACCES;
      case NO_MEMORY -> Errno.ENOMEM;
      case SERVICE_UNKNOWN -> Errno.EHOSTUNREACH;
      case NAME_HAS_NO_OWNER -> Errno.ENXIO;
      case NO_REPLY, TIMEOUT, TIMED_OUT -> Errno.ETIMEDOUT;
      case BAD_ADDRESS -> Errno.EADDRNOTAVAIL;
      case NOT_SUPPORTED -> Errno.EOPNOTSUPP;
      case LIMITS_EXCEEDED -> Errno.ENOBUFS;
      case NO_SERVER -> Errno.EHOSTDOWN;
      case NO_NETWORK -> Errno.ENONET;
      case ADDRESS_IN_USE -> Errno.EADDRINUSE;
      case DISCONNECTED -> Errno.ECONNRESET;
      case INVALID_ARGS, INVALID_SIGNATURE, MATCH_RULE_INVALID, INVALID_FILE_CONTENT ->
          Errno.EINVAL;
      case FILE_NOT_FOUND, MATCH_RULE_NOT_FOUND -> Errno.ENOENT;
      case FILE_EXISTS -> Errno.EEXIST;
      case UNKNOWN_METHOD, UNKNOWN_OBJECT, UNKNOWN_INTERFACE, UNKNOWN_PROPERTY -> Errno.EBADR;
      case PROPERTY_READ_ONLY -> Errno.EROFS;
      case UNIX_PROCESS_ID_UNKNOWN, SELINUX_SECURITY_CONTEXT_UNKNOWN -> Errno.ESRCH;
      case INCONSISTENT_MESSAGE -> Errno.EBADMSG;
      case OBJECT_PATH_IN_USE -> Errno.EBUSY;
      default -> {
        if (name.startsWith(SYSTEM)) {
          yield Errno.fromName(name.substring(SYSTEM.length()));
        }
        yield name.startsWith(SystemdErrors.PREFIX) ? SystemdErrors.toErrno(name) : Errno.EIO;
      }
    };
  }

  static String fromErrno(int errno) {
    return switch (errno) {
      case Errno.ENOMEM -> NO_MEMORY;
      case Errno.EPERM, Errno.EACCES -> ACCESS_DENIED;
      case Errno.EINVAL -> INVALID_ARGS;
      case Errno.ESRCH -> UNIX_PROCESS_ID_UNKNOWN;
      case Errno.ENOENT -> FILE_NOT_FOUND;
      case Errno.EEXIST -> FILE_EXISTS;
      case Errno.ETIMEDOUT, Errno.ETIME -> TIMEOUT;
      case Errno.EIO -> IO_ERROR;
      case Errno.ENETRESET, Errno.ECONNABORTED, Errno.ECONNRESET -> DISCONNECTED;
      case Errno.EOPNOTSUPP -> NOT_SUPPORTED;
      case Errno.EADDRNOTAVAIL -> BAD_ADDRESS;
      case Errno.ENOBUFS -> LIMITS_EXCEEDED;
      case Errno.EADDRINUSE -> ADDRESS_IN_USE;
      case Errno.EBADMSG -> INCONSISTENT_MESSAGE;
      default -> Errno.isKnown(errno) ? SYSTEM + Errno.name(errno) : FAILED;
    };
  }
}
