package org.sdbus4j.internal.object;

import org.sdbus4j.Message;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.MachineId;

/** {@code org.freedesktop.DBus.Peer}, which every path of a connection has. */
final class PeerInterface {
  private PeerInterface() {}

  static boolean answers(Message call) {
    return StandardInterfaces.PEER.equals(call.interfaceName())
        && ("Ping".equals(call.member()) || "GetMachineId".equals(call.member()));
  }

  static boolean handle(ServedCall call) {
    if (call.is("Ping", "")) {
      call.reply();
    } else if (call.is("GetMachineId", "")) {
      call.reply("s", MachineId.read());
    }
    return call.isAnswered();
  }
}
