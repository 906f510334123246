package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.AF_UNIX;
import static org.sdbus4j.linux.internal.Abi.SOCK_STREAM;
import static org.sdbus4j.linux.internal.Abi.SOL_SOCKET;
import static org.sdbus4j.linux.internal.Abi.SO_ACCEPTCONN;
import static org.sdbus4j.linux.internal.Abi.SO_DOMAIN;
import static org.sdbus4j.linux.internal.Abi.SO_TYPE;

/** What kind of socket is behind a descriptor. */
public enum SocketKind {
  NONE,
  LISTENING,
  PACKETS,
  UNIX_STREAM,
  OTHER_STREAM;

  public static SocketKind of(int fd) {
    int type = option(fd, SO_TYPE);
    if (type != SOCK_STREAM) {
      return type < 0 ? NONE : PACKETS;
    }
    if (option(fd, SO_ACCEPTCONN) > 0) {
      return LISTENING;
    }
    return option(fd, SO_DOMAIN) == AF_UNIX ? UNIX_STREAM : OTHER_STREAM;
  }

  private static int option(int fd, int name) {
    try (NativeMemory memory = new NativeMemory(2 * Integer.BYTES)) {
      memory.putInt(0, Integer.BYTES);
      int result =
          Libc.getsockopt(fd, SOL_SOCKET, name, memory.address(Integer.BYTES), memory.address(0));
      return result < 0 ? -1 : memory.getInt(Integer.BYTES);
    }
  }
}
