package org.sdbus4j.tools.busctl;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.Metadata;
import org.sdbus4j.UnverifiedProcess;
import org.sdbus4j.tools.Streams;

/**
 * The facts that {@code status} prints about a process, by busctl's names for them. The bus's word
 * counts before that of {@code /proc}, and a fact that neither gives is left out.
 */
final class PeerFacts {
  private static final String NONE = "n/a";
  private static final String UNSET_ID = "4294967295";
  private static final List<String> ORDER =
      words(
          "PID PPID TTY UID EUID SUID FSUID OwnerUID GID EGID SGID FSGID SupplementaryGIDs Comm Exe"
              + " CommandLine Label CGroup Unit Slice UserUnit UserSlice Session AuditLoginUID"
              + " AuditSessionID UniqueName Description EffectiveCapabilities PermittedCapabilities"
              + " InheritableCapabilities BoundingCapabilities");

  /** By bit number. */
  private static final List<String> CAPABILITIES =
      words(
          "chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable"
              + " net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio"
              + " sys_chroot sys_ptrace sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time"
              + " sys_tty_config mknod lease audit_write audit_control setfcap mac_override mac_admin"
              + " syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore");

  private final Map<String, String> facts = new HashMap<>();
  private @Nullable Path folder;

  PeerFacts(Credentials peer, @Nullable String uniqueName, boolean readProc) {
    if (readProc && peer.pid().isPresent()) {
      folder = Path.of("/proc", Long.toString(peer.pid().getAsLong()));
      readProc();
      UnverifiedProcess.of(peer)
          .ifPresent(
              process -> {
                process.name().ifPresent(name -> put("Comm", name));
                process.executable().ifPresent(file -> put("Exe", file));
                process.commandLine().ifPresent(line -> put("CommandLine", String.join(" ", line)));
                process.cgroup().ifPresent(this::putControlGroup);
              });
    }
    peer.pid().ifPresent(id -> put("PID", id));
    peer.uid().ifPresent(id -> put("EUID", id));
    peer.gid().ifPresent(id -> put("EGID", id));
    peer.securityLabel().ifPresent(label -> put("Label", label));
    peer.get(Metadata.PROCESS_NAME).ifPresent(name -> put("Comm", name));
    peer.get(Metadata.CGROUP).ifPresent(this::putControlGroup);
    peer.get(Metadata.DESCRIPTION).ifPresent(text -> put("Description", text));
    if (uniqueName != null) {
      put("UniqueName", uniqueName);
    }
  }

  @Nullable String get(String name) {
    String fact = facts.get(name);
    return NONE.equals(fact) ? null : fact;
  }

  /** The name of the effective user, or the number if the name is not known. */
  @Nullable String user() {
    String uid = get("EUID");
    try {
      // A file's owner is the JDK's only way to the user database.
      if (folder != null && Files.getAttribute(folder, "unix:uid").toString().equals(uid)) {
        return Files.getOwner(folder).getName();
      }
      return uid;
    } catch (IOException gone) {
      return uid;
    }
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (String name : ORDER) {
      String fact = facts.get(name);
      if (fact != null) {
        text.append(name).append('=');
        text.append(name.endsWith("Capabilities") ? capabilities(fact) : Streams.printable(fact))
            .append('\n');
      }
    }
    return text.toString();
  }

  private void readProc() {
    read("status").ifPresent(status -> status.lines().forEach(this::putStatus));
    read("stat")
        .ifPresent(
            stat -> {
              // The name before these fields may hold spaces and brackets.
              int device =
                  Integer.parseInt(words(stat.substring(stat.lastIndexOf(')') + 1)).get(4));
              put("TTY", terminal((device >> 8) & 0xfff, (device & 0xff) | ((device >>> 20) << 8)));
            });
    read("loginuid").ifPresent(id -> put("AuditLoginUID", id.equals(UNSET_ID) ? null : id));
    read("sessionid").ifPresent(id -> put("AuditSessionID", id.equals(UNSET_ID) ? null : id));
    read("attr/current").ifPresent(label -> put("Label", label));
  }

  private void putStatus(String line) {
    int colon = line.indexOf(':');
    String value = line.substring(colon + 1).strip();
    switch (line.substring(0, colon + 1)) {
      case "PPid:" -> put("PPID", value.equals("0") ? null : value);
      case "Uid:" -> putIds("UID", words(value));
      case "Gid:" -> putIds("GID", words(value));
      case "Groups:" -> put("SupplementaryGIDs", value);
      case "CapEff:" -> put("EffectiveCapabilities", value);
      case "CapPrm:" -> put("PermittedCapabilities", value);
      case "CapInh:" -> put("InheritableCapabilities", value);
      case "CapBnd:" -> put("BoundingCapabilities", value);
      default -> {}
    }
  }

  private void putIds(String kind, List<String> ids) {
    Iterator<String> next = ids.iterator();
    List.of("", "E", "S", "FS").forEach(prefix -> put(prefix + kind, next.next()));
  }

  private void putControlGroup(String path) {
    ControlGroup group = ControlGroup.of(path);
    ControlGroup user = group.user();
    put("CGroup", path);
    put("Unit", group.unit());
    put("Slice", group.slice());
    put("UserUnit", user == null ? null : user.unit());
    put("UserSlice", user == null ? null : user.slice());
    put("Session", group.session());
    if (group.ownerUid() != null) {
      put("OwnerUID", group.ownerUid());
    }
  }

  private void put(String name, @Nullable Object fact) {
    facts.put(name, fact == null ? NONE : fact.toString());
  }

  private Optional<String> read(String file) {
    try {
      byte[] bytes = Files.readAllBytes(Objects.requireNonNull(folder).resolve(file));
      return Optional.of(new String(bytes, UTF_8).trim()).filter(text -> !text.isEmpty());
    } catch (IOException goneOrHidden) {
      return Optional.empty();
    }
  }

  private static @Nullable String terminal(int major, int minor) {
    return switch (major) {
      case 0 -> null;
      case 4 -> minor < 64 ? "tty" + minor : "ttyS" + (minor - 64);
      case 136 -> "pts/" + minor;
      default -> "char/" + major + ":" + minor;
    };
  }

  private static String capabilities(String hex) {
    StringBuilder text = new StringBuilder();
    int count = 0;
    for (long bits = Long.parseUnsignedLong(hex, 16); bits != 0; bits &= bits - 1) {
      int bit = Long.numberOfTrailingZeros(bits);
      text.append(count == 0 ? "" : " ").append(count % 4 == 3 ? "\n        " : "");
      text.append(
          bit < CAPABILITIES.size() ? "cap_" + CAPABILITIES.get(bit) : Integer.toString(bit));
      count++;
    }
    return text.toString();
  }

  private static List<String> words(String text) {
    return List.of(text.strip().split("\\s+", -1));
  }
}
