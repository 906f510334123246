package org.sdbus4j.kdbus.internal.abi;

/** The item types, {@code KDBUS_ITEM_*}. */
public final class ItemType {
  public static final int NEGOTIATE = 0x1;
  public static final int PAYLOAD_VEC = 0x2;
  public static final int PAYLOAD_OFF = 0x3;
  public static final int PAYLOAD_MEMFD = 0x4;
  public static final int FDS = 0x5;
  public static final int CANCEL_FD = 0x6;
  public static final int BLOOM_PARAMETER = 0x7;
  public static final int BLOOM_FILTER = 0x8;
  public static final int BLOOM_MASK = 0x9;
  public static final int DST_NAME = 0xa;
  public static final int MAKE_NAME = 0xb;
  public static final int ATTACH_FLAGS_SEND = 0xc;
  public static final int ATTACH_FLAGS_RECV = 0xd;
  public static final int ID = 0xe;
  public static final int NAME = 0xf;
  public static final int DST_ID = 0x10;
  public static final int TIMESTAMP = 0x1000;
  public static final int CREDS = 0x1001;
  public static final int PIDS = 0x1002;
  public static final int AUXGROUPS = 0x1003;
  public static final int OWNED_NAME = 0x1004;
  public static final int TID_COMM = 0x1005;
  public static final int PID_COMM = 0x1006;
  public static final int EXE = 0x1007;
  public static final int CMDLINE = 0x1008;
  public static final int CGROUP = 0x1009;
  public static final int CAPS = 0x100a;
  public static final int SECLABEL = 0x100b;
  public static final int AUDIT = 0x100c;
  public static final int CONN_DESCRIPTION = 0x100d;
  public static final int POLICY_ACCESS = 0x2000;
  public static final int NAME_ADD = 0x8000;
  public static final int NAME_REMOVE = 0x8001;
  public static final int NAME_CHANGE = 0x8002;
  public static final int ID_ADD = 0x8003;
  public static final int ID_REMOVE = 0x8004;
  public static final int REPLY_TIMEOUT = 0x8005;
  public static final int REPLY_DEAD = 0x8006;

  private ItemType() {}
}
