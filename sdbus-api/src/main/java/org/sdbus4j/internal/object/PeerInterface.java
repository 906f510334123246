package org.sdbus4j.internal.object;

import org.sdbus4j.internal.support.MachineId;

/** {@code org.freedesktop.DBus.Peer}, which every path of a connection has. */
final class PeerInterface {
  private PeerInterface() {}

  static boolean handle(ServedCall call) {
    if (call.is("Ping", "")) {
      call.reply();
    } else if (call.is("GetMachineId", "")) {
      call.reply("s", MachineId.read());
    }
    return call.isAnswered();
  }
}
