package org.sdbus4j.kdbus.internal.abi;

/**
 * The offset of each field of each struct, and its size as {@code BYTES}. Fields are 64 bits wide,
 * but for those of {@link Caps} and {@link Audit}, and {@link Memfd#FD}. Every command starts as
 * {@link Cmd} does.
 */
public final class Struct {
  /** {@code struct kdbus_notify_id_change}. */
  public static final class NotifyIdChange {
    public static final int ID = 0;
    public static final int FLAGS = 8;
    public static final int BYTES = 16;

    private NotifyIdChange() {}
  }

  /** {@code struct kdbus_notify_name_change}. */
  public static final class NotifyNameChange {
    public static final int OLD_ID = 0;
    public static final int NEW_ID = 16;
    public static final int NAME = 32;
    public static final int BYTES = 32;

    private NotifyNameChange() {}
  }

  /** {@code struct kdbus_creds}. */
  public static final class Creds {
    public static final int UID = 0;
    public static final int EUID = 8;
    public static final int SUID = 16;
    public static final int FSUID = 24;
    public static final int GID = 32;
    public static final int EGID = 40;
    public static final int SGID = 48;
    public static final int FSGID = 56;
    public static final int BYTES = 64;

    private Creds() {}
  }

  /** {@code struct kdbus_pids}. */
  public static final class Pids {
    public static final int PID = 0;
    public static final int TID = 8;
    public static final int PPID = 16;
    public static final int BYTES = 24;

    private Pids() {}
  }

  /** {@code struct kdbus_caps}. */
  public static final class Caps {
    public static final int LAST_CAP = 0;
    public static final int CAPS = 4;
    public static final int BYTES = 8;

    private Caps() {}
  }

  /** {@code struct kdbus_audit}. */
  public static final class Audit {
    public static final int SESSIONID = 0;
    public static final int LOGINUID = 4;
    public static final int BYTES = 8;

    private Audit() {}
  }

  /** {@code struct kdbus_timestamp}. */
  public static final class Timestamp {
    public static final int SEQNUM = 0;
    public static final int MONOTONIC_NS = 8;
    public static final int REALTIME_NS = 16;
    public static final int BYTES = 24;

    private Timestamp() {}
  }

  /** {@code struct kdbus_vec}. */
  public static final class Vec {
    public static final int SIZE = 0;
    public static final int ADDRESS = 8;
    public static final int OFFSET = 8;
    public static final int BYTES = 16;

    private Vec() {}
  }

  /** {@code struct kdbus_bloom_parameter}. */
  public static final class BloomParameter {
    public static final int SIZE = 0;
    public static final int N_HASH = 8;
    public static final int BYTES = 16;

    private BloomParameter() {}
  }

  /** {@code struct kdbus_bloom_filter}. */
  public static final class BloomFilter {
    public static final int GENERATION = 0;
    public static final int DATA = 8;
    public static final int BYTES = 8;

    private BloomFilter() {}
  }

  /** {@code struct kdbus_memfd}. */
  public static final class Memfd {
    public static final int START = 0;
    public static final int SIZE = 8;
    public static final int FD = 16;
    public static final int BYTES = 24;

    private Memfd() {}
  }

  /** {@code struct kdbus_name}. */
  public static final class Name {
    public static final int FLAGS = 0;
    public static final int NAME = 8;
    public static final int BYTES = 8;

    private Name() {}
  }

  /** {@code struct kdbus_policy_access}. */
  public static final class PolicyAccess {
    public static final int TYPE = 0;
    public static final int ACCESS = 8;
    public static final int ID = 16;
    public static final int BYTES = 24;

    private PolicyAccess() {}
  }

  /** {@code struct kdbus_msg}. */
  public static final class Msg {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int PRIORITY = 16;
    public static final int DST_ID = 24;
    public static final int SRC_ID = 32;
    public static final int PAYLOAD_TYPE = 40;
    public static final int COOKIE = 48;
    public static final int TIMEOUT_NS = 56;
    public static final int COOKIE_REPLY = 56;
    public static final int ITEMS = 64;
    public static final int BYTES = 64;

    private Msg() {}
  }

  /** {@code struct kdbus_msg_info}. */
  public static final class MsgInfo {
    public static final int OFFSET = 0;
    public static final int MSG_SIZE = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int BYTES = 24;

    private MsgInfo() {}
  }

  /** {@code struct kdbus_cmd_send}. */
  public static final class CmdSend {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int MSG_ADDRESS = 24;
    public static final int REPLY = 32;
    public static final int ITEMS = 56;
    public static final int BYTES = 56;

    private CmdSend() {}
  }

  /** {@code struct kdbus_cmd_recv}. */
  public static final class CmdRecv {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int PRIORITY = 24;
    public static final int DROPPED_MSGS = 32;
    public static final int MSG = 40;
    public static final int ITEMS = 64;
    public static final int BYTES = 64;

    private CmdRecv() {}
  }

  /** {@code struct kdbus_cmd_free}. */
  public static final class CmdFree {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int OFFSET = 24;
    public static final int ITEMS = 32;
    public static final int BYTES = 32;

    private CmdFree() {}
  }

  /** {@code struct kdbus_cmd_hello}. */
  public static final class CmdHello {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int ATTACH_FLAGS_SEND = 24;
    public static final int ATTACH_FLAGS_RECV = 32;
    public static final int BUS_FLAGS = 40;
    public static final int ID = 48;
    public static final int POOL_SIZE = 56;
    public static final int OFFSET = 64;
    public static final int ITEMS_SIZE = 72;
    public static final int ID128 = 80;
    public static final int ITEMS = 96;
    public static final int BYTES = 96;

    private CmdHello() {}
  }

  /** {@code struct kdbus_info}. */
  public static final class Info {
    public static final int SIZE = 0;
    public static final int ID = 8;
    public static final int FLAGS = 16;
    public static final int ITEMS = 24;
    public static final int BYTES = 24;

    private Info() {}
  }

  /** {@code struct kdbus_cmd_list}. */
  public static final class CmdList {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int OFFSET = 24;
    public static final int LIST_SIZE = 32;
    public static final int ITEMS = 40;
    public static final int BYTES = 40;

    private CmdList() {}
  }

  /** {@code struct kdbus_cmd_info}. */
  public static final class CmdInfo {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int ID = 24;
    public static final int ATTACH_FLAGS = 32;
    public static final int OFFSET = 40;
    public static final int INFO_SIZE = 48;
    public static final int ITEMS = 56;
    public static final int BYTES = 56;

    private CmdInfo() {}
  }

  /** {@code struct kdbus_cmd_match}. */
  public static final class CmdMatch {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int COOKIE = 24;
    public static final int ITEMS = 32;
    public static final int BYTES = 32;

    private CmdMatch() {}
  }

  /** {@code struct kdbus_cmd}. */
  public static final class Cmd {
    public static final int SIZE = 0;
    public static final int FLAGS = 8;
    public static final int RETURN_FLAGS = 16;
    public static final int ITEMS = 24;
    public static final int BYTES = 24;

    private Cmd() {}
  }

  private Struct() {}
}
