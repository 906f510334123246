package org.sdbus4j;

/** The errno that libsystemd gives to each error of systemd's own services. */
final class SystemdErrors {
  static final String PREFIX = "org.freedesktop.";

  private SystemdErrors() {}

  /** The errno of a name that starts with {@link #PREFIX}; EIO if it has none. */
  static int toErrno(String name) {
    String rest = name.substring(PREFIX.length());
    int dot = rest.indexOf('.') + 1;
    String error = rest.substring(dot);
    return Errno.fromName(
        switch (rest.substring(0, dot)) {
          case "systemd1." -> systemd(error);
          case "login1." -> logind(error);
          case "resolve1." -> resolved(error);
          case "machine1." -> machined(error);
          case "home1." -> homed(error);
          default -> others(rest);
        });
  }

  private static String systemd(String error) {
    return switch (error) {
      case "UnitGenerated" -> "EADDRNOTAVAIL";
      case "JobTypeNotApplicable" -> "EBADR";
      case "ShuttingDown" -> "ECANCELED";
      case "FrozenByParent",
          "TransactionIsDestructive",
          "TransactionJobsConflicting",
          "TransactionOrderIsCyclic" ->
          "EDEADLK";
      case "UnitExists" -> "EEXIST";
      case "FileDescriptorStoreDisabled", "ScopeNotRunning" -> "EHOSTDOWN";
      case "AlreadySubscribed", "NotSubscribed", "OnlyByDependency" -> "EINVAL";
      case "UnitLinked" -> "ELOOP";
      case "NoSuchJob", "NoSuchUnit", "NoUnitForInvocationID" -> "ENOENT";
      case "BadUnitSetting" -> "ENOEXEC";
      case "DiskFull" -> "ENOSPC";
      case "NoIsolation" -> "EPERM";
      case "JobFailed" -> "EREMOTEIO";
      case "UnitMasked" -> "ERFKILL";
      case "NoSuchDynamicUser", "NoSuchProcess", "NoUnitForPID" -> "ESRCH";
      case "NotReferenced" -> "EUNATCH";
      default -> "EIO";
    };
  }

  private static String logind(String error) {
    return switch (error) {
      case "DesignatedMaintenanceTimeNotScheduled" -> "EBADSLT";
      case "SessionBusy" -> "EBUSY";
      case "OperationInProgress" -> "EINPROGRESS";
      case "DeviceIsTaken", "DeviceNotTaken", "NotInControl", "SessionNotOnSeat" -> "EINVAL";
      case "NoSessionForPID", "NoSuchSeat", "NoSuchSession", "NoSuchUser", "NoUserForPID" ->
          "ENXIO";
      case "SleepVerbNotSupported" -> "EOPNOTSUPP";
      case "NotYourDevice" -> "EPERM";
      default -> "EIO";
    };
  }

  private static String resolved(String error) {
    return switch (error) {
      case "DnsError.NOTAUTH", "DnsError.REFUSED" -> "EACCES";
      case "DnsError.BADALG",
          "DnsError.BADMODE",
          "DnsError.BADNAME",
          "DnsError.BADTIME",
          "DnsError.BADTRUNC",
          "DnsError.BADVERS",
          "DnsError.FORMERR" ->
          "EBADMSG";
      case "DnsError.BADCOOKIE" -> "EBADR";
      case "LinkBusy" -> "EBUSY";
      case "Aborted" -> "ECANCELED";
      case "CNameLoop" -> "EDEADLK";
      case "DnsError.YRRSET", "DnsError.YXDOMAIN", "DnssdServiceExists" -> "EEXIST";
      case "DnsError.SERVFAIL" -> "EHOSTDOWN";
      case "DnssecFailed", "NoTrustAnchor" -> "EHOSTUNREACH";
      case "InvalidReply" -> "EINVAL";
      case "DnsError.BADKEY" -> "EKEYREJECTED";
      case "StubLoop" -> "ELOOP";
      case "NetworkDown" -> "ENETDOWN";
      case "DnsError.NXRRSET", "NoSuchDnssdService", "NoSuchRR" -> "ENOENT";
      case "DnsError.NOTIMP" -> "ENOSYS";
      case "DnsError.NXDOMAIN", "NoSuchLink" -> "ENXIO";
      case "ResourceRecordTypeUnsupported" -> "EOPNOTSUPP";
      case "DnsError.NOTZONE" -> "EREMOTE";
      case "NoNameServers", "NoSource" -> "ESRCH";
      case "InconsistentServiceRecords", "NoSuchService" -> "EUNATCH";
      default -> "EIO";
    };
  }

  private static String machined(String error) {
    return switch (error) {
      case "MachineExists" -> "EEXIST";
      case "NoSuchImage" -> "ENOENT";
      case "NoPrivateNetworking" -> "ENOSYS";
      case "NoMachineForPID", "NoSuchGroupMapping", "NoSuchMachine", "NoSuchUserMapping" -> "ENXIO";
      default -> "EIO";
    };
  }

  private static String homed(String error) {
    return switch (error) {
      case "HomeInUse" -> "EADDRINUSE";
      case "HomeUnfixated" -> "EADDRNOTAVAIL";
      case "HomeAlreadyActive", "HomeAlreadyFixated", "HomeNotActive", "RebalanceNotNeeded" ->
          "EALREADY";
      case "HomeNotReferenced" -> "EBADR";
      case "BadPasswordAndNoToken" -> "EBADSLT";
      case "HomeBusy" -> "EBUSY";
      case "HomeExists", "NoSuchHome", "UIDInUse", "UserNameExists" -> "EEXIST";
      case "BadSignature" -> "EKEYREJECTED";
      case "HomeCantAuthenticate" -> "EKEYREVOKED";
      case "TokenUserPresenceNeeded" -> "EMEDIUMTYPE";
      case "TokenPinNeeded" -> "ENOANO";
      case "TooManyOperations" -> "ENOBUFS";
      case "TokenUserVerificationNeeded" -> "ENOCSI";
      case "HomeLocked", "HomeNotLocked" -> "ENOEXEC";
      case "BadPassword" -> "ENOKEY";
      case "BadPin" -> "ENOLCK";
      case "NoPrivateKey" -> "ENOPKG";
      case "TokenActionTimeout" -> "ENOSTR";
      case "TokenPinLocked" -> "EOWNERDEAD";
      case "BadHomeSize" -> "ERANGE";
      case "HomeAbsent" -> "EREMOTE";
      case "TokenProtectedAuthenticationPathNeeded" -> "ERFKILL";
      case "RecordSigned" -> "EROFS";
      case "RecordDowngrade" -> "ESTALE";
      case "AuthenticationLimitHit", "BadPinFewTriesLeft" -> "ETOOMANYREFS";
      case "BadPinOneTryLeft", "LowPasswordQuality", "RecordMismatch" -> "EUCLEAN";
      default -> "EIO";
    };
  }

  private static String others(String error) {
    return switch (error) {
      case "hostname1.FileIsProtected" -> "EACCES";
      case "sysupdate1.NoCandidate", "timedate1.AutomaticTimeSyncEnabled" -> "EALREADY";
      case "import1.TransferInProgress", "network1.AlreadyReloading" -> "EBUSY";
      case "portable1.BadImageType" -> "EMEDIUMTYPE";
      case "portable1.NoSuchImage" -> "ENOENT";
      case "import1.NoSuchTransfer" -> "ENXIO";
      case "hostname1.NoHardwareSerial",
          "hostname1.NoProductUUID",
          "network1.SpeedMeterInactive",
          "network1.UnmanagedInterface",
          "timedate1.NoNTPSupport" ->
          "EOPNOTSUPP";
      case "hostname1.ReadOnlyFilesystem" -> "EROFS";
      default -> "EIO";
    };
  }
}
