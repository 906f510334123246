package org.sdbus4j.linux.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.sdbus4j.linux.internal.FileCalls.FILES;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.List;
import org.sdbus4j.gvariant.UnixFd;

/** Makes descriptors that are close-on-exec, and blocking, as their receivers expect. */
final class NewDescriptors {
  private static final int O_CREAT = 0x40;
  private static final int O_EXCL = 0x80;
  static final int O_NOCTTY = 0x100;
  private static final int O_TRUNC = 0x200;
  private static final int O_APPEND = 0x400;
  private static final int O_DSYNC = 0x1000;
  private static final int O_SYNC = 0x101000;
  private static final int O_NOFOLLOW = Libc.X86_64 ? 0x20000 : 0x8000;
  private static final int F_SETFL = 4;
  private static final int READ_WRITE_FOR_ALL = 0b110_110_110;
  static final int MFD_CLOEXEC = 1;
  static final int MFD_ALLOW_SEALING = 2;
  private static final int MAX_MEMFD_NAME = 249;
  private static final int ENOENT = 2;
  private static final int EACCES = 13;
  private static final int EEXIST = 17;

  private NewDescriptors() {}

  static UnixFd open(Path file, OpenOption... options) throws IOException {
    int flags = flags(List.of(options));
    // Opening a FIFO or a serial line would otherwise wait where nothing can end the wait.
    int fd = FILES.open(nameOf(file), flags | Libc.O_NONBLOCK, READ_WRITE_FOR_ALL);
    if (fd < 0) {
      throw failure(file.toString(), Libc.errno());
    }
    // Nobody shares the description yet. The one refusal is for a change of O_APPEND.
    Libc.C.fcntl(fd, F_SETFL, flags & O_APPEND);
    return UnixFd.adopt(fd);
  }

  static UnixFd.Pipe pipe() throws ErrnoException {
    int[] ends = new int[2];
    Libc.check(FILES.pipe2(ends, Libc.O_CLOEXEC), "Cannot make a pipe");
    return new UnixFd.Pipe(UnixFd.adopt(ends[0]), UnixFd.adopt(ends[1]));
  }

  static UnixFd memfd(String name) throws ErrnoException {
    byte[] terminated = name.concat("\0").getBytes(UTF_8);
    if (name.indexOf(0) >= 0 || terminated.length > MAX_MEMFD_NAME + 1) {
      throw new IllegalArgumentException("A memfd's name has at most 249 bytes, and no NUL");
    }
    int fd = FILES.memfd_create(terminated, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    return UnixFd.adopt(Libc.check(fd, "Cannot make a memfd"));
  }

  private static int flags(List<OpenOption> options) {
    if (options.contains(APPEND)
        && (options.contains(READ) || options.contains(TRUNCATE_EXISTING))) {
      throw new IllegalArgumentException("APPEND goes with neither READ nor TRUNCATE_EXISTING");
    }
    int flags = Libc.O_CLOEXEC | O_NOCTTY;
    for (OpenOption option : options) {
      flags |= flag(option);
    }
    if (options.contains(WRITE) || options.contains(APPEND)) {
      return flags | (options.contains(READ) ? FileCalls.O_RDWR : FileCalls.O_WRONLY);
    }
    // As in java.nio, opening for reading alone never makes or empties a file.
    return flags & ~(O_CREAT | O_EXCL | O_TRUNC);
  }

  private static int flag(OpenOption option) {
    if (option instanceof StandardOpenOption standard) {
      return switch (standard) {
        case READ, WRITE, SPARSE -> 0;
        case APPEND -> O_APPEND;
        case TRUNCATE_EXISTING -> O_TRUNC;
        case CREATE -> O_CREAT;
        case CREATE_NEW -> O_CREAT | O_EXCL;
        case SYNC -> O_SYNC;
        case DSYNC -> O_DSYNC;
        case DELETE_ON_CLOSE ->
            throw new UnsupportedOperationException(
                "DELETE_ON_CLOSE is not supported: delete the file once it is open, or use a memfd");
      };
    }
    if (option.equals(NOFOLLOW_LINKS)) {
      return O_NOFOLLOW;
    }
    throw new UnsupportedOperationException(option + " is not supported");
  }

  /** The path's own bytes and a NUL. Only its URI keeps bytes that the locale cannot decode. */
  private static byte[] nameOf(Path file) {
    if (!file.getFileSystem().equals(FileSystems.getDefault())) {
      throw new UnsupportedOperationException(
          file.toUri() + " is outside the default file system; copy it to a memfd");
    }
    String escaped = file.toUri().getRawPath();
    // A folder's URI ends in a slash, which would make the kernel follow a link to it.
    int end = escaped.length() - (escaped.length() > 1 && escaped.endsWith("/") ? 1 : 0);
    ByteArrayOutputStream name = new ByteArrayOutputStream();
    int at = 0;
    while (at < end) {
      boolean escape = escaped.charAt(at) == '%';
      name.write(escape ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : escaped.charAt(at));
      at += escape ? 3 : 1;
    }
    name.write(0);
    return name.toByteArray();
  }

  private static FileSystemException failure(String file, int errno) {
    String reason = Libc.describe(errno);
    return switch (errno) {
      case ENOENT -> new NoSuchFileException(file, null, reason);
      case EACCES -> new AccessDeniedException(file, null, reason);
      case EEXIST -> new FileAlreadyExistsException(file, null, reason);
      default -> new FileSystemException(file, null, reason);
    };
  }
}
