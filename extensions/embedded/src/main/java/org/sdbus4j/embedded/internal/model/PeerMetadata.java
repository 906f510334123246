package org.sdbus4j.embedded.internal.model;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;

/** What the bus can tell of one connection. What messages carry is encoded once for each mask. */
final class PeerMetadata {
  private final List<Item> process;

  /** The credentials that a proxy gave at HELLO. They are told on request, never with a message. */
  private final List<Item> claimed = new ArrayList<>();

  private final Collection<NameRegistry.Claim> names;
  private final @Nullable String description;
  private final Map<Long, byte[]> encoded = new HashMap<>();

  PeerMetadata(Identity identity, Request hello, Collection<NameRegistry.Claim> names) {
    for (int type : new int[] {ItemType.CREDS, ItemType.PIDS, ItemType.SECLABEL}) {
      ItemReader item = hello.find(type);
      if (item != null) {
        claimed.add(new Item(type, item.getBytes(0)));
      }
    }
    this.process = isClaimed() ? List.of() : itemsOf(identity);
    this.names = names;
    this.description = hello.text(ItemType.CONN_DESCRIPTION);
  }

  static long checkMask(long mask) {
    KdbusErrno.EINVAL.when(mask != Kdbus.ATTACH_ANY && (mask & ~Kdbus.ATTACH_ALL) != 0);
    return mask & Kdbus.ATTACH_ALL;
  }

  /** The items that the mask asks for. */
  static List<Item> select(List<Item> items, long mask) {
    List<Item> selected = new ArrayList<>();
    for (Item item : items) {
      // The flags have the order of the item types.
      if ((mask & (1L << (item.type - ItemType.TIMESTAMP))) != 0) {
        selected.add(item);
      }
    }
    return selected;
  }

  /** All that is known of a process, in the kernel's order. */
  static List<Item> itemsOf(Identity who) {
    Identity.Ids user = who.user();
    Identity.Ids group = who.group();
    Identity.Details details = who.details();
    List<Item> items = new ArrayList<>();
    items.add(
        Item.ofLongs(
            ItemType.CREDS,
            user.real(),
            user.effective(),
            user.saved(),
            user.fileSystem(),
            group.real(),
            group.effective(),
            group.saved(),
            group.fileSystem()));
    items.add(Item.ofLongs(ItemType.PIDS, who.pid(), details.threadId(), details.parentPid()));
    long[] groups = new long[who.groups().size()];
    for (int i = 0; i < groups.length; i++) {
      groups[i] = who.groups().get(i);
    }
    items.add(Item.ofLongs(ItemType.AUXGROUPS, groups));
    addText(items, ItemType.TID_COMM, details.threadName());
    addText(items, ItemType.PID_COMM, details.name());
    addText(items, ItemType.EXE, details.executable());
    addText(
        items,
        ItemType.CMDLINE,
        details.arguments().isEmpty() ? null : String.join("\0", details.arguments()));
    addText(items, ItemType.CGROUP, details.cgroup());
    if (who.capabilities() != null) {
      items.add(itemOf(who.capabilities()));
    }
    addText(items, ItemType.SECLABEL, who.securityLabel());
    Identity.Login login = details.login();
    if (login != null) {
      items.add(
          Item.ofLongs(ItemType.AUDIT, (login.session() & 0xffffffffL) | (login.uid() << 32)));
    }
    return items;
  }

  boolean isClaimed() {
    return !claimed.isEmpty();
  }

  List<Item> forInfo(long mask) {
    return collect(isClaimed() ? claimed : process, mask);
  }

  /** The encoded items, but for the timestamp. Nobody may change them. */
  byte[] forMessage(long mask) {
    byte[] bytes = encoded.get(mask);
    if (bytes == null) {
      bytes = Item.encode(collect(process, mask));
      encoded.put(mask, bytes);
    }
    return bytes;
  }

  void namesChanged() {
    encoded.clear();
  }

  private List<Item> collect(List<Item> credentials, long mask) {
    List<Item> items = select(credentials, mask);
    if ((mask & Kdbus.ATTACH_NAMES) != 0) {
      for (NameRegistry.Claim claim : names) {
        if (claim.isPrimary()) {
          items.add(claim.toItem());
        }
      }
    }
    if ((mask & Kdbus.ATTACH_CONN_DESCRIPTION) != 0) {
      addText(items, ItemType.CONN_DESCRIPTION, description);
    }
    return items;
  }

  private static Item itemOf(Identity.Capabilities caps) {
    boolean wide = caps.last() >= Integer.SIZE;
    ByteBuffer out = ByteBuffer.allocate(Integer.BYTES * (wide ? 9 : 5)).order(LITTLE_ENDIAN);
    out.putInt(caps.last());
    for (long set :
        new long[] {caps.inheritable(), caps.permitted(), caps.effective(), caps.bounding()}) {
      out.putInt((int) set);
      if (wide) {
        out.putInt((int) (set >>> Integer.SIZE));
      }
    }
    return new Item(ItemType.CAPS, out.array());
  }

  private static void addText(List<Item> items, int type, @Nullable String text) {
    if (text != null) {
      items.add(Item.ofText(type, text));
    }
  }
}
