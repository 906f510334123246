package org.sdbus4j.internal.connection;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MessageType;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/** Tells this connection's messages from overheard ones. It belongs to the reader. */
final class OwnNames {
  private final Set<String> owned = new HashSet<>();
  private volatile boolean overhears;

  /** From now on, messages for others may arrive. */
  void expectOverheard() {
    overhears = true;
  }

  boolean isOverheard(Packet packet, @Nullable String uniqueName) {
    Header header = packet.header();
    String destination = header.destination();
    if (destination == null || uniqueName == null) {
      return false;
    }
    if (!destination.equals(uniqueName)) {
      return overhears && !owned.contains(destination);
    }
    if (header.type() == MessageType.SIGNAL
        && Names.DRIVER.equals(header.sender())
        && packet.body().type().signature().equals("s")) {
      if ("NameAcquired".equals(header.member())) {
        owned.add(packet.body().reader().readString());
      } else if ("NameLost".equals(header.member())) {
        owned.remove(packet.body().reader().readString());
      }
    }
    return false;
  }
}
