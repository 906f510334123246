package org.sdbus4j.embedded.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** A process's folder in {@code /proc}. Only {@code status} must be readable. */
final class ProcessFiles {
  private final Path folder;
  private final String status;

  ProcessFiles(Path folder) throws IOException {
    this.folder = folder;
    this.status = read(folder.resolve("status"));
  }

  Identity identity() throws IOException {
    String label = line("attr/current");
    // No thread is named: it would be wrong for all that other threads send.
    Identity.Details details =
        new Identity.Details(
            number("PPid", 10),
            0,
            null,
            line("comm"),
            executable(),
            arguments(),
            cgroup(),
            login());
    return new Identity(
        ids("Uid"),
        ids("Gid"),
        numbers("Groups", 10),
        number("Tgid", 10),
        capabilities(),
        label,
        details);
  }

  private Identity.Ids ids(String key) throws IOException {
    List<Long> ids = numbers(key, 10);
    if (ids.size() != 4) {
      throw new IOException(folder + "/status does not give four ids for " + key);
    }
    return new Identity.Ids(ids.get(0), ids.get(1), ids.get(2), ids.get(3));
  }

  private Identity.Capabilities capabilities() {
    String last = line("/proc/sys/kernel/cap_last_cap");
    return new Identity.Capabilities(
        last == null ? Long.SIZE - 1 : Integer.parseInt(last),
        number("CapInh", 16),
        number("CapPrm", 16),
        number("CapEff", 16),
        number("CapBnd", 16));
  }

  private Identity.@Nullable Login login() {
    String session = line("sessionid");
    String uid = line("loginuid");
    return session == null || uid == null
        ? null
        : new Identity.Login(Long.parseLong(session), Long.parseLong(uid));
  }

  private @Nullable String executable() {
    try {
      return Files.readSymbolicLink(folder.resolve("exe")).toString();
    } catch (IOException hidden) {
      return null;
    }
  }

  private List<String> arguments() {
    String all = optional("cmdline");
    int end = all.length() - (all.endsWith("\0") ? 1 : 0);
    return all.isEmpty() ? List.of() : List.of(all.substring(0, end).split("\0", -1));
  }

  /** The path in the unified hierarchy. */
  private @Nullable String cgroup() {
    return restOfLine(optional("cgroup"), "0::");
  }

  private long number(String key, int radix) {
    List<Long> numbers = numbers(key, radix);
    return numbers.isEmpty() ? 0 : numbers.get(0);
  }

  private List<Long> numbers(String key, int radix) {
    List<Long> numbers = new ArrayList<>();
    String line = restOfLine(status, key.concat(":"));
    StringTokenizer words = new StringTokenizer(line == null ? "" : line);
    while (words.hasMoreTokens()) {
      numbers.add(Long.parseUnsignedLong(words.nextToken(), radix));
    }
    return numbers;
  }

  private static @Nullable String restOfLine(String text, String start) {
    for (String line : text.split("\n", -1)) {
      if (line.startsWith(start)) {
        return line.substring(start.length());
      }
    }
    return null;
  }

  /** A file of one line, without the newline or NUL that ends it. */
  private @Nullable String line(String file) {
    String text = optional(file);
    int end = text.length();
    while (end > 0 && (text.charAt(end - 1) == '\n' || text.charAt(end - 1) == 0)) {
      end--;
    }
    return end == 0 ? null : text.substring(0, end);
  }

  private String optional(String file) {
    try {
      return read(folder.resolve(file));
    } catch (IOException hidden) {
      return "";
    }
  }

  private static String read(Path file) throws IOException {
    // A stream, unlike a channel, is not closed by an interrupt. Files under /proc/sys give all at
    // the first read and nothing at a second, so that read must be large.
    try (InputStream in = new FileInputStream(file.toFile())) {
      return new String(in.readNBytes(Integer.MAX_VALUE), UTF_8);
    }
  }
}
