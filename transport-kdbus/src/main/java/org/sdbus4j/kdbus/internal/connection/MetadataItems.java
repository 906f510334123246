package org.sdbus4j.kdbus.internal.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.Metadata;
import org.sdbus4j.internal.support.SecurityLabels;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Struct;

/** Reads the metadata items of a message or of a connection into credentials. */
public final class MetadataItems {
  /** An id that is unset, or has no mapping here, in its low 32 bits. */
  private static final int NO_ID = -1;

  private static final List<Metadata<Long>> CAPABILITY_SETS =
      List.of(
          Metadata.INHERITABLE_CAPABILITIES,
          Metadata.PERMITTED_CAPABILITIES,
          Metadata.EFFECTIVE_CAPABILITIES,
          Metadata.BOUNDING_CAPABILITIES);

  private final ItemReader item;
  private final Credentials.Builder facts = Credentials.builder();
  private final List<String> names = new ArrayList<>();
  private @Nullable List<Long> groups;
  private long gid = NO_ID;

  private MetadataItems(ItemReader item) {
    this.item = item;
  }

  /** The credentials in a slice that is one struct with items. */
  public static Credentials of(ByteBuffer slice, int itemsOffset) {
    MetadataItems items = new MetadataItems(ItemReader.of(slice, 0, itemsOffset));
    items.readAll();
    return items.facts.build();
  }

  private void readAll() {
    while (item.next()) {
      try {
        read();
      } catch (IndexOutOfBoundsException tooShort) {
        // As from a kernel with an older struct. What the item lacks stays unknown.
      }
    }
    facts.put(Metadata.OWNED_NAMES, names);
    if (groups != null) {
      if ((int) gid != NO_ID && !groups.contains(gid)) {
        groups.add(gid);
      }
      Collections.sort(groups);
      facts.groups(groups);
    }
  }

  private void read() {
    switch (item.type()) {
      case ItemType.CREDS -> readIds();
      case ItemType.PIDS -> {
        if (item.getLong(Struct.Pids.PID) > 0) {
          facts.pid(item.getLong(Struct.Pids.PID));
        }
        putPid(Metadata.THREAD_ID, Struct.Pids.TID);
        putPid(Metadata.PARENT_PID, Struct.Pids.PPID);
      }
      case ItemType.AUXGROUPS -> {
        groups = new ArrayList<>();
        for (int at = 0; at < item.size(); at += Long.BYTES) {
          groups.add(item.getLong(at));
        }
      }
      case ItemType.TIMESTAMP ->
          facts
              .put(Metadata.KERNEL_SEQUENCE, item.getLong(Struct.Timestamp.SEQNUM))
              .put(Metadata.MONOTONIC_NANOS, item.getLong(Struct.Timestamp.MONOTONIC_NS))
              .put(Metadata.REALTIME_NANOS, item.getLong(Struct.Timestamp.REALTIME_NS));
      case ItemType.OWNED_NAME -> names.add(item.getString(Struct.Name.NAME));
      case ItemType.TID_COMM -> facts.put(Metadata.THREAD_NAME, item.getString(0));
      case ItemType.PID_COMM -> facts.put(Metadata.PROCESS_NAME, item.getString(0));
      case ItemType.EXE -> facts.put(Metadata.EXECUTABLE, item.getString(0));
      case ItemType.CGROUP -> facts.put(Metadata.CGROUP, item.getString(0));
      case ItemType.CONN_DESCRIPTION ->
          facts.put(Metadata.DESCRIPTION, Descriptions.unescape(item.getString(0)));
      case ItemType.CMDLINE -> {
        String[] words = new String(item.getBytes(0), UTF_8).split("\0", 0);
        facts.put(Metadata.COMMAND_LINE, List.of(words));
      }
      case ItemType.SECLABEL -> facts.securityLabel(SecurityLabels.decode(item.getBytes(0)));
      case ItemType.CAPS -> readCapabilities();
      case ItemType.AUDIT -> {
        putId(Metadata.AUDIT_SESSION, Struct.Audit.SESSIONID);
        putId(Metadata.AUDIT_LOGIN_UID, Struct.Audit.LOGINUID);
      }
      default -> {}
    }
  }

  private void readIds() {
    if (item.getInt(Struct.Creds.EUID) != NO_ID) {
      facts.uid(item.getLong(Struct.Creds.EUID));
    }
    gid = item.getLong(Struct.Creds.EGID);
    if ((int) gid != NO_ID) {
      facts.gid(gid);
    }
    putId(Metadata.REAL_UID, Struct.Creds.UID);
    putId(Metadata.SAVED_UID, Struct.Creds.SUID);
    putId(Metadata.FS_UID, Struct.Creds.FSUID);
    putId(Metadata.REAL_GID, Struct.Creds.GID);
    putId(Metadata.SAVED_GID, Struct.Creds.SGID);
    putId(Metadata.FS_GID, Struct.Creds.FSGID);
  }

  private void readCapabilities() {
    int setBytes = (item.getInt(Struct.Caps.LAST_CAP) / Integer.SIZE + 1) * Integer.BYTES;
    int at = Struct.Caps.CAPS;
    for (Metadata<Long> set : CAPABILITY_SETS) {
      if (at + setBytes <= item.size()) {
        facts.put(
            set,
            setBytes >= Long.BYTES ? item.getLong(at) : Integer.toUnsignedLong(item.getInt(at)));
      }
      at += setBytes;
    }
  }

  private void putId(Metadata<Long> fact, int offset) {
    if (item.getInt(offset) != NO_ID) {
      facts.put(fact, Integer.toUnsignedLong(item.getInt(offset)));
    }
  }

  private void putPid(Metadata<Long> fact, int offset) {
    if (item.getLong(offset) > 0) {
      facts.put(fact, item.getLong(offset));
    }
  }
}
