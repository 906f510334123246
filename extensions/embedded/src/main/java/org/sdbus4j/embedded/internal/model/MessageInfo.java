package org.sdbus4j.embedded.internal.model;

import org.sdbus4j.kdbus.internal.abi.Struct.MsgInfo;

/** Where a reader finds a message: the fields of {@code struct kdbus_msg_info}. */
record MessageInfo(long offset, long size, long flags) {
  static MessageInfo none(Pool pool) {
    return new MessageInfo(pool.emptyOffset(), 0, 0);
  }

  void writeTo(Request request, int field) {
    request.set(field + MsgInfo.OFFSET, offset);
    request.set(field + MsgInfo.MSG_SIZE, size);
    request.set(field + MsgInfo.RETURN_FLAGS, flags);
  }
}
