package org.sdbus4j.kdbus.internal.connection;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Limits;
import org.sdbus4j.kdbus.internal.wire.Bloom;

/**
 * One entry of a connection's match database in the kernel.
 *
 * @param kind the notification's item type, or BLOOM_MASK for signals
 * @param from the signal's sender, the id that comes or goes, or the name's old owner
 * @param to the signal's destination, or the name's new owner
 * @param name a name of the signal's sender, or the name that changes
 * @param mask the bloom mask, in hex so that equal entries are equal
 */
record KernelMatch(int kind, long from, long to, @Nullable String name, @Nullable String mask) {
  /** How many different entries {@link #widest} can give. */
  static final int KINDS = 6;

  private static final long ANY = Kdbus.MATCH_ID_ANY;
  private static final int SIGNAL = ItemType.BLOOM_MASK;

  /** What a classic bus sends with no rule: signals to this connection, and news of its names. */
  static List<KernelMatch> implied(long id) {
    return List.of(
        new KernelMatch(SIGNAL, ANY, id, null, null),
        new KernelMatch(SIGNAL, ANY, Kdbus.DST_ID_NAME, null, null),
        new KernelMatch(ItemType.NAME_ADD, ANY, id, null, null),
        new KernelMatch(ItemType.NAME_CHANGE, ANY, id, null, null),
        new KernelMatch(ItemType.NAME_CHANGE, id, ANY, null, null),
        new KernelMatch(ItemType.NAME_REMOVE, id, ANY, null, null));
  }

  /** The entries that let through at least all broadcasts that match a rule. */
  static List<KernelMatch> of(MatchRule rule, Bloom bloom) {
    Map<String, String> keys = rule.keys();
    List<KernelMatch> entries = new ArrayList<>();
    if (!keys.getOrDefault("type", "signal").equals("signal") || keys.containsKey("destination")) {
      return entries;
    }
    String sender = keys.get("sender");
    if (!Names.DRIVER.equals(sender)) {
      String mask = HexFormat.of().formatHex(bloom.mask(rule));
      entries.add(
          sender != null && Names.isUnique(sender)
              ? new KernelMatch(SIGNAL, Ids.of(sender), ANY, null, mask)
              : new KernelMatch(SIGNAL, ANY, ANY, sender, mask));
    }
    if (HeaderMatching.matchesHeader(rule, BusSignals.OWNER_CHANGED)
        && (sender == null || sender.equals(Names.DRIVER))) {
      addOwnerChanges(keys.get("arg0"), entries);
    }
    return entries;
  }

  private static void addOwnerChanges(@Nullable String name, List<KernelMatch> entries) {
    if (name == null || name.startsWith(":")) {
      long id = name == null ? ANY : Ids.of(name);
      entries.add(new KernelMatch(ItemType.ID_ADD, id, ANY, null, null));
      entries.add(new KernelMatch(ItemType.ID_REMOVE, id, ANY, null, null));
    }
    if (name == null || (!name.startsWith(":") && name.length() <= Limits.NAME_MAX_LEN)) {
      entries.add(new KernelMatch(ItemType.NAME_ADD, ANY, ANY, name, null));
      entries.add(new KernelMatch(ItemType.NAME_CHANGE, ANY, ANY, name, null));
      entries.add(new KernelMatch(ItemType.NAME_REMOVE, ANY, ANY, name, null));
    }
  }

  /** The entry that lets through everything of this kind. */
  KernelMatch widest() {
    return new KernelMatch(kind, ANY, ANY, null, null);
  }

  /** Appends the items of a MATCH_ADD. */
  void writeTo(ItemWriter command) {
    if (kind == SIGNAL) {
      // Even for any sender: with no item at all, notifications would match too.
      command.addLongs(ItemType.ID, from);
      if (to != ANY) {
        command.addLongs(ItemType.DST_ID, to);
      }
      if (mask != null) {
        command.addBytes(ItemType.BLOOM_MASK, HexFormat.of().parseHex(mask));
      }
      if (name != null) {
        command.addString(ItemType.NAME, name);
      }
    } else if (kind == ItemType.ID_ADD || kind == ItemType.ID_REMOVE) {
      command.addLongs(kind, from, 0);
    } else if (name == null) {
      command.addLongs(kind, from, 0, to, 0);
    } else {
      command.addString(kind, name, from, 0, to, 0);
    }
  }
}
