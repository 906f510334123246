package org.sdbus4j.kdbus.internal.abi;

/** The request numbers, {@code KDBUS_CMD_*}. */
public final class Ioctl {
  public static final int BUS_MAKE = 0x40189500;
  public static final int ENDPOINT_MAKE = 0x40189510;
  public static final int ENDPOINT_UPDATE = 0x40189511;
  public static final int HELLO = 0xc0609580;
  public static final int UPDATE = 0x40189581;
  public static final int BYEBYE = 0x40189582;
  public static final int FREE = 0x40209583;
  public static final int CONN_INFO = 0x80389584;
  public static final int BUS_CREATOR_INFO = 0x80389585;
  public static final int LIST = 0x80289586;
  public static final int SEND = 0x40389590;
  public static final int RECV = 0x80409591;
  public static final int NAME_ACQUIRE = 0x401895a0;
  public static final int NAME_RELEASE = 0x401895a1;
  public static final int MATCH_ADD = 0x402095b0;
  public static final int MATCH_REMOVE = 0x402095b1;

  private Ioctl() {}
}
