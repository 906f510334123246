package org.sdbus4j.linux.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.sdbus4j.linux.internal.Abi.EACCES;
import static org.sdbus4j.linux.internal.Abi.EEXIST;
import static org.sdbus4j.linux.internal.Abi.ENOENT;
import static org.sdbus4j.linux.internal.Abi.F_SETFL;
import static org.sdbus4j.linux.internal.Abi.MFD_ALLOW_SEALING;
import static org.sdbus4j.linux.internal.Abi.MFD_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_APPEND;
import static org.sdbus4j.linux.internal.Abi.O_CLOEXEC;
import static org.sdbus4j.linux.internal.Abi.O_CREAT;
import static org.sdbus4j.linux.internal.Abi.O_DSYNC;
import static org.sdbus4j.linux.internal.Abi.O_EXCL;
import static org.sdbus4j.linux.internal.Abi.O_NOCTTY;
import static org.sdbus4j.linux.internal.Abi.O_NONBLOCK;
import static org.sdbus4j.linux.internal.Abi.O_RDWR;
import static org.sdbus4j.linux.internal.Abi.O_SYNC;
import static org.sdbus4j.linux.internal.Abi.O_TRUNC;
import static org.sdbus4j.linux.internal.Abi.O_WRONLY;
import static org.sdbus4j.linux.internal.Libc.ABI;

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
  private static final int READ_WRITE_FOR_ALL = 0b110_110_110;
  private static final int MAX_MEMFD_NAME = 249;

  private NewDescriptors() {}

  static UnixFd open(Path file, OpenOption... options) throws IOException {
    int flags = flags(List.of(options));
    // Opening a FIFO or a serial line would otherwise wait where nothing can end the wait.
    int fd;
    try (NativeMemory name = NativeMemory.terminated(nameOf(file))) {
      fd = Libc.open(name.address(0), flags | O_NONBLOCK, READ_WRITE_FOR_ALL);
    }
    if (fd < 0) {
      throw failure(file.toString(), Libc.errno());
    }
    // Nobody shares the description yet. The one refusal is for a change of O_APPEND.
    Libc.fcntl(fd, F_SETFL, flags & O_APPEND);
    return UnixFd.adopt(fd);
  }

  static UnixFd.Pipe pipe() throws ErrnoException {
    try (NativeMemory ends = new NativeMemory(2 * Integer.BYTES)) {
      Libc.check(Libc.pipe2(ends.address(0), O_CLOEXEC), "Cannot make a pipe");
      return new UnixFd.Pipe(
          UnixFd.adopt(ends.getInt(0)), UnixFd.adopt(ends.getInt(Integer.BYTES)));
    }
  }

  static UnixFd memfd(String name) throws ErrnoException {
    return UnixFd.adopt(memfdNumber(name));
  }

  static int memfdNumber(String name) throws ErrnoException {
    byte[] encoded = name.getBytes(UTF_8);
    if (name.indexOf(0) >= 0 || encoded.length > MAX_MEMFD_NAME) {
      throw new IllegalArgumentException("A memfd's name has at most 249 bytes, and no NUL");
    }
    try (NativeMemory text = NativeMemory.terminated(encoded)) {
      int fd = Libc.memfdCreate(text.address(0), MFD_CLOEXEC | MFD_ALLOW_SEALING);
      return Libc.check(fd, "Cannot make a memfd");
    }
  }

  private static int flags(List<OpenOption> options) {
    if (options.contains(APPEND)
        && (options.contains(READ) || options.contains(TRUNCATE_EXISTING))) {
      throw new IllegalArgumentException("APPEND goes with neither READ nor TRUNCATE_EXISTING");
    }
    int flags = O_CLOEXEC | O_NOCTTY;
    for (OpenOption option : options) {
      flags |= flag(option);
    }
    if (options.contains(WRITE) || options.contains(APPEND)) {
      return flags | (options.contains(READ) ? O_RDWR : O_WRONLY);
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
      return ABI.noFollow;
    }
    throw new UnsupportedOperationException(option + " is not supported");
  }

  /** The path's own bytes. Only its URI keeps bytes that the locale cannot decode. */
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
    return name.toByteArray();
  }

  private static FileSystemException failure(String file, int errno) {
    String reason = ErrnoException.describe(errno);
    return switch (errno) {
      case ENOENT -> new NoSuchFileException(file, null, reason);
      case EACCES -> new AccessDeniedException(file, null, reason);
      case EEXIST -> new FileAlreadyExistsException(file, null, reason);
      default -> new FileSystemException(file, null, reason);
    };
  }
}
