package org.sdbus4j.embedded.internal.model;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemType;

/**
 * What the bus tells all who ask: that a name changed hands, or that a connection came or went.
 *
 * @param type the type of its item
 * @param oldId the name's last owner, or the connection
 * @param newId the name's next owner, or the connection
 */
record Notification(
    int type, long oldId, long oldFlags, long newId, long newFlags, @Nullable String name) {
  static Notification ofConnection(int type, ConnectedPeer connection) {
    return new Notification(
        type, connection.id, connection.flags, connection.id, connection.flags, null);
  }

  static Notification ofName(
      String name, NameRegistry.@Nullable Claim before, NameRegistry.@Nullable Claim after) {
    int type =
        before == null
            ? ItemType.NAME_ADD
            : after == null ? ItemType.NAME_REMOVE : ItemType.NAME_CHANGE;
    return new Notification(
        type,
        before == null ? 0 : before.holder.id,
        before == null ? 0 : before.flagsAsOwner(),
        after == null ? 0 : after.holder.id,
        after == null ? 0 : after.flagsAsOwner(),
        name);
  }

  Item toItem() {
    return name == null
        ? Item.ofLongs(type, oldId, oldFlags)
        : Item.ofText(type, name, oldId, oldFlags, newId, newFlags);
  }
}
