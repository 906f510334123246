package org.sdbus4j.kdbus.internal.abi;

/** Flags and special values, without their {@code KDBUS_} prefix. */
public final class Kdbus {
  public static final long SRC_ID_KERNEL = 0x0;
  public static final long DST_ID_NAME = 0x0;
  public static final long MATCH_ID_ANY = -1;
  public static final long DST_ID_BROADCAST = -1;
  public static final long FLAG_NEGOTIATE = 0x8000000000000000L;

  public static final long POLICY_ACCESS_USER = 0x1;
  public static final long POLICY_ACCESS_GROUP = 0x2;
  public static final long POLICY_ACCESS_WORLD = 0x3;

  public static final long POLICY_SEE = 0x0;
  public static final long POLICY_TALK = 0x1;
  public static final long POLICY_OWN = 0x2;

  public static final long ATTACH_TIMESTAMP = 0x1;
  public static final long ATTACH_CREDS = 0x2;
  public static final long ATTACH_PIDS = 0x4;
  public static final long ATTACH_AUXGROUPS = 0x8;
  public static final long ATTACH_NAMES = 0x10;
  public static final long ATTACH_TID_COMM = 0x20;
  public static final long ATTACH_PID_COMM = 0x40;
  public static final long ATTACH_EXE = 0x80;
  public static final long ATTACH_CMDLINE = 0x100;
  public static final long ATTACH_CGROUP = 0x200;
  public static final long ATTACH_CAPS = 0x400;
  public static final long ATTACH_SECLABEL = 0x800;
  public static final long ATTACH_AUDIT = 0x1000;
  public static final long ATTACH_CONN_DESCRIPTION = 0x2000;
  public static final long ATTACH_ALL = 0x3fff;
  public static final long ATTACH_ANY = -1;

  public static final long MSG_EXPECT_REPLY = 0x1;
  public static final long MSG_NO_AUTO_START = 0x2;
  public static final long MSG_SIGNAL = 0x4;

  public static final long PAYLOAD_KERNEL = 0x0;
  public static final long PAYLOAD_DBUS = 0x4442757344427573L;

  public static final long SEND_SYNC_REPLY = 0x1;

  public static final long RECV_PEEK = 0x1;
  public static final long RECV_DROP = 0x2;
  public static final long RECV_USE_PRIORITY = 0x4;

  public static final long RECV_RETURN_INCOMPLETE_FDS = 0x1;
  public static final long RECV_RETURN_DROPPED_MSGS = 0x2;

  public static final long HELLO_ACCEPT_FD = 0x1;
  public static final long HELLO_ACTIVATOR = 0x2;
  public static final long HELLO_POLICY_HOLDER = 0x4;
  public static final long HELLO_MONITOR = 0x8;

  public static final long LIST_UNIQUE = 0x1;
  public static final long LIST_NAMES = 0x2;
  public static final long LIST_ACTIVATORS = 0x4;
  public static final long LIST_QUEUED = 0x8;

  public static final long MATCH_REPLACE = 0x1;

  public static final long MAKE_ACCESS_GROUP = 0x1;
  public static final long MAKE_ACCESS_WORLD = 0x2;

  public static final long NAME_REPLACE_EXISTING = 0x1;
  public static final long NAME_ALLOW_REPLACEMENT = 0x2;
  public static final long NAME_QUEUE = 0x4;
  public static final long NAME_IN_QUEUE = 0x8;
  public static final long NAME_ACTIVATOR = 0x10;
  public static final long NAME_PRIMARY = 0x20;
  public static final long NAME_ACQUIRED = 0x40;

  private Kdbus() {}
}
