package org.sdbus4j.kdbus.internal.abi;

/** The kernel's fixed limits, without their {@code KDBUS_} prefix. */
public final class Limits {
  public static final int MSG_MAX_SIZE = 8192;
  public static final int MSG_MAX_MEMFD_ITEMS = 16;
  public static final int CMD_MAX_SIZE = 32768;
  public static final int CONN_MAX_FDS_PER_USER = 16;
  public static final int MSG_MAX_PAYLOAD_VEC_SIZE = 2097152;
  public static final int BUS_BLOOM_MAX_SIZE = 4096;
  public static final int NAME_MAX_LEN = 255;
  public static final int SYSNAME_MAX_LEN = 63;
  public static final int MATCH_MAX = 256;
  public static final int CONN_MAX_MSGS = 256;
  public static final int CONN_MAX_NAMES = 256;
  public static final int CONN_MAX_REQUESTS_PENDING = 128;
  public static final int USER_MAX_CONN = 1024;
  public static final int USER_MAX_BUSES = 16;

  private Limits() {}
}
