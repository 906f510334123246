package org.sdbus4j.internal.proxy;

import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;

/** What an error in answer to a fetch says is not there. Each library has its own words for it. */
enum Absence {
  /** The error is about something else. */
  NONE,

  /** The property has no value now, or never has one: no library tells the two apart. */
  VALUE,

  /** The object or its interface. */
  OBJECT;

  static Absence of(BusException error) {
    String name = error.errorName();
    if (name.equals(ErrorNames.INVALID_ARGS)) {
      // BlueZ and GDBus use this name for both, so only the text tells.
      return String.valueOf(error.getMessage()).startsWith("No such interface") ? OBJECT : VALUE;
    }
    // python-dbusmock puts its own interface in front, and dbus-python passes a failed look-up on.
    if (name.endsWith(".UnknownProperty") || name.equals("org.freedesktop.DBus.Python.KeyError")) {
      return VALUE;
    }
    return standardErrno(error) == Errno.EBADR || name.endsWith(".UnknownInterface")
        ? OBJECT
        : NONE;
  }

  /** EIO for a service's own error, whose errno says nothing of the service or the object. */
  static int standardErrno(BusException error) {
    String name = error.errorName();
    boolean standard = name.startsWith("org.freedesktop.DBus.") || name.startsWith("System.Error.");
    return standard ? error.errno() : Errno.EIO;
  }
}
